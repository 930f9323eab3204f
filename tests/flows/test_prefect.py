"""Commands under Prefect: the same results and exit statuses, and no personal data on the server."""

import json
import re
import signal
import socket
import subprocess
import sys
from itertools import pairwise

import pytest

from lifeval.flows.engines.choice import use_prefect
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.lock import hold
from support.funds import LIFEVAL, ROOT, FundFolder
from support.servers import environment, eventually, started

STEPS = ["ingest", "validate", "fit curves", "study", "reprice", "snapshot", "publish"]
SNAPSHOTS = "SELECT valuation_date, version, fingerprint, results_hash FROM snapshots_history ORDER BY ALL"
PERSONAL = ("Ottoline", "Quillfeather", "1940-03-10", "078-05-1120", "078051120")


def name_the_insureds(fund):
    header = "insured_id,birth_date,sex,first_name,last_name,ssn"
    fund.write("insureds/b.csv", header, "A,1940-03-10,M,Ottoline,Quillfeather,078-05-1120")


def assert_nothing_personal(server):
    stored = server.everything_stored()
    assert [each for each in PERSONAL if each.encode() in stored] == []


def test_prefect_gives_the_same_snapshot_and_shows_each_step(server, fund, tmp_path):
    """The summary lists each file's changes, so it is the twin's. The snapshot is also that of a fund with no names."""
    plain, twin = FundFolder.small(tmp_path / "plain"), FundFolder.small(tmp_path / "twin")
    for each in (fund, twin):
        name_the_insureds(each)
    plain.run()
    expected = twin.run()
    result = fund.process("run", "--month", "2023-12", "--json", env=server.environment)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout) == expected.model_dump(mode="json")
    assert fund.query(SNAPSHOTS).equals(plain.query(SNAPSHOTS))

    (run,) = server.runs_of(fund)
    assert run["name"] == "fund 2023-12"
    eventually(lambda: set(server.completed_tasks(run)) >= set(STEPS))
    steps = [task["name"] for task in sorted(server.tasks(run), key=lambda task: task["start_time"])]
    assert [step for step in steps if step in STEPS] == STEPS
    assert server.edges(run) == set(pairwise(steps))
    assert "Stored 2023-12@1" in server.logs(run)
    artifacts = server.artifacts(run)
    table = {row["Item"]: row for row in json.loads(artifacts["fund-summary"])}
    assert table["Value"]["Figure"] == f"{expected.value:,.0f}"
    assert "lifeval report --month 2023-12" in table["Report"]["Note"]
    assert "No death file covers the month" in artifacts["fund-warnings"]
    assert_nothing_personal(server)


def test_a_rejected_file_shows_its_values_only_on_the_terminal(server, fund):
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "A,Quillfeather,1940-03-10")
    fund.write("insureds/headless.csv", "A,Ottoline,Quillfeather,1940-03-10,078-05-1120", "B,x,y,1938-07-01,")
    result = fund.process("run", "--month", "2023-12", env=server.environment)
    assert result.returncode == 2
    assert "Quillfeather" in result.stderr
    assert "Traceback" not in result.stderr

    (run,) = server.runs_of(fund)
    assert run["state_type"] == "FAILED"
    for text in (run["state"]["message"], server.artifacts(run)["fund-problems"], server.logs(run)):
        assert "inbox/insureds/b.csv, row 2, birth_date, value ***" in text
        assert "inbox/insureds/b.csv, row 2, sex, value ***" in text
    assert_nothing_personal(server)


def test_a_librarys_error_reaches_prefect_without_its_message(server, fund):
    name_the_insureds(fund)
    faulty = (
        "import polars as pl; import lifeval.flows.monthly as monthly; from lifeval.cli import main\n"
        "monthly.study_experience = lambda model: model.book.lives['birth_date'].cast(pl.String).cast(pl.Int64)\n"
        "main()"
    )
    command = [sys.executable, "-c", faulty, "run", "--fund", fund.folder, "--month", "2023-12"]
    result = subprocess.run(command, env=server.environment, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    (run,) = server.runs_of(fund)
    assert "InvalidOperationError" in run["state"]["message"]
    assert "monthly.py" in server.logs(run)
    assert_nothing_personal(server)


def test_a_command_does_not_wait_for_a_held_fund_nor_take_another_funds_name(server, tmp_path):
    fund = FundFolder.small(tmp_path / "namesake")
    flow = server.call("POST", "/flows/", name="backfill")
    server.call("POST", "/deployments/", name="namesake", flow_id=flow["id"], parameters={"fund": "/srv/namesake"})
    with hold(Fund.at(fund.folder), "an audit"):
        result = fund.process("backfill", "--from", "2023-11", "--to", "2023-12", env=server.environment)
    assert result.returncode == 3
    assert "Error: the fund is held by an audit" in result.stderr
    assert "Traceback" not in result.stderr
    (run,) = server.runs_of(fund)
    assert re.fullmatch("namesake-[0-9a-f]{6} 2023-11 to 2023-12", run["name"])


def test_a_configured_server_that_is_down_is_named(fund, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/api"
        result = fund.process("run", env=environment(tmp_path / "home", PREFECT_API_URL=url))
    assert result.returncode == 1
    assert f"Error: the Prefect server at {url} cannot be used" in result.stderr
    assert "Traceback" not in result.stderr
    assert not (fund.folder / "warehouse.duckdb").exists()


def test_a_fresh_home_works_and_leaves_nothing_running_even_after_sigterm(fund, tmp_path):
    """The two start at once, as two funds' runs might on a new machine."""
    other, fresh = FundFolder.small(tmp_path / "other"), environment(tmp_path / "home")
    run = ["run", "--month", "2023-12", "--prefect", "--fund"]
    interrupted = [sys.executable, ROOT / "tests/support/interrupted.py", "SIGTERM", "before", "swap reporting", 1]
    with (
        started([*LIFEVAL, *run, fund.folder], fresh, tmp_path) as whole,
        started([*interrupted, *run, other.folder], fresh, tmp_path) as stopped,
    ):
        eventually(lambda: [whole.poll(), stopped.poll()].count(None) == 0)
        assert whole.poll() == 0, whole.output()
        assert stopped.poll() == 128 + signal.SIGTERM, stopped.output()
        for each in (whole, stopped):
            assert each.descendants
            assert each.survivors() == []
    assert "Task run 'publish' - Finished in state Completed" in whole.output()
    assert not fund.run().is_new_version


def test_a_plain_run_imports_neither_prefect_nor_dask(fund):
    script = (
        "import sys; from lifeval.flows import backfill, revalue\n"
        "revalue(sys.argv[1], '2023-12'); backfill(sys.argv[1], '2023-11', '2023-12')\n"
        "print({'prefect', 'distributed'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, fund.folder], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("profiles.toml", 'active = "team"\n[profiles.team]\nPREFECT_API_URL = "http://127.0.0.1:4200/api"'),
        ("prefect.toml", 'api.url = "http://127.0.0.1:4200/api"'),
        (".env", "PREFECT_API_URL=http://127.0.0.1:4200/api"),
    ],
)
def test_a_configured_server_is_noticed(tmp_path, monkeypatch, file, text):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    assert not use_prefect(None)
    (tmp_path / file).write_text(text)
    assert use_prefect(None)
    assert not use_prefect(False)
