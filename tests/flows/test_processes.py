"""Long backfills, in worker processes on this machine."""

import os
import signal
import sys

import pytest

from lifeval.flows import backfill
from lifeval.flows.engines import processes
from lifeval.flows.engines.spreading import spread_over
from lifeval.flows.engines.steps import Job, in_process
from lifeval.schemas.months import month_name, parse_month
from lifeval.schemas.results.roll_forward import ROLL_FORWARDS
from lifeval.schemas.results.valuation import RESULTS
from lifeval.tasks.run import backfill as planning
from support import eventful_fund
from support.funds import FundFolder
from support.servers import eventually, started

SCRIPT_WITHOUT_A_GUARD = """
import os, time
from lifeval.flows.engines.processes import on_processes
from lifeval.flows.engines.steps import Job, in_process

print("started", flush=True)
with on_processes(in_process) as spread:
    print("answered by", *spread(os.getpid, [Job("id", ())] * 2), flush=True)
    time.sleep(300)
"""


def test_workers_give_what_a_run_a_month_gives(tmp_path, monkeypatch):
    together, apart = (FundFolder.empty(tmp_path / name) for name in ("together", "apart"))
    for fund in (together, apart):
        eventful_fund.write_files(fund)
    answers, run = [], processes._Worker.run
    monkeypatch.setattr(processes._Worker, "run", lambda *given: answers.append(found := run(*given)) or found)
    monkeypatch.setattr(planning, "_LONG_POLICY_MONTHS", 1)
    backfill(together.folder, "2024-01", "2024-04", prefect=False)
    for month in range(parse_month("2024-01"), parse_month("2024-05")):
        apart.run(month_name(month))
    assert len(answers) == 4
    assert None not in answers
    for table in (*RESULTS, *ROLL_FORWARDS, "roll_forward_hashes"):
        rows = f"FROM {table} ORDER BY ALL"
        assert together.query(rows, "warehouse").equals(apart.query(rows, "warehouse")), table


def test_no_job_is_lost_to_a_worker_that_prints_dies_or_raises(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('A greeting', end='', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    with spread_over(in_process, None, is_long=True) as spread:
        assert list(spread(os.write, [Job("print", (1, b"noise"))])) == [5]
        workers = set(spread(os.getpid, [Job("id", ())] * 4))
        assert os.getpid() not in workers
        os.kill(workers.pop(), signal.SIGKILL)
        squares = (Job(f"square {number}", (number, 2)) for number in range(20))
        assert list(spread(pow, squares)) == [number**2 for number in range(20)]
        with pytest.raises(ZeroDivisionError):
            list(spread(divmod, [Job("divide", (1, 0))] * 2))


def test_a_program_with_python_built_in_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    with spread_over(in_process, None, is_long=True) as spread:
        assert list(spread(os.getpid, [Job("id", ())])) == [os.getpid()]


def test_workers_do_not_run_the_callers_script_and_do_not_outlive_a_kill(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT_WITHOUT_A_GUARD)
    with started([sys.executable, "script.py"], None, tmp_path) as running:
        running.until(lambda: "answered by" in running.output())
        running.poll()
        assert len(running.survivors()) == 2
        running.process.kill()
        eventually(lambda: not running.survivors())
        assert running.output().count("started") == 1
