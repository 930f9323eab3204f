"""Backfills on a Dask cluster."""

import json
import os
import socket
import sys
from importlib.util import find_spec

import pytest

from lifeval.flows import backfill
from lifeval.flows.engines.payloads import Packer, run_payload, software, unpack
from lifeval.flows.engines.spreading import spread_over
from lifeval.flows.engines.steps import Job, in_process
from lifeval.schemas.errors import LifevalError
from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.records.book import book_at
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.valuation.valuation import value_month
from lifeval.tasks.warehouse.opening import reading
from support.funds import LIFEVAL, FundFolder
from support.servers import eventually, free_port, started

needs_dask = pytest.mark.skipif(not find_spec("prefect_dask"), reason="the `dask` extra is not installed")
SNAPSHOTS = "SELECT snapshot_id, valuation_date, version, fingerprint, results_hash FROM snapshots ORDER BY ALL"
DASK = [sys.executable, "-m", "dask"]


@needs_dask
def test_two_workers_give_the_same_snapshots_though_one_is_killed(server, fund, tmp_path):
    from distributed import Client

    plain = FundFolder.small(tmp_path / "plain")
    for each in (fund, plain):
        each.write("deaths/deaths_2023-06.csv", "insured_id,death_date", "B,2023-05-20")
    backfill(plain.folder, "2023-03", "2023-12")
    port, loopback = free_port(), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address = f"tcp://127.0.0.1:{port}"
    worker = [*DASK, "worker", address, "--no-nanny", "--nthreads", 1, *loopback]
    command = [*LIFEVAL, "backfill", "--fund", fund.folder, "--from", "2023-03", "--to", "2023-12", "--dask", address]
    with (
        started([*DASK, "scheduler", "--port", port, *loopback], None, tmp_path),
        started([*worker, "--name", "victim"], None, tmp_path) as victim,
        started(worker, None, tmp_path),
        Client(address, timeout=300, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=300)
        workers = client.scheduler_info()["workers"]
        (doomed,) = [address for address in workers if workers[address]["name"] == "victim"]
        with started(command, server.environment, tmp_path) as running:
            running.until(lambda: any(key.startswith("value") for key in client.processing()[doomed]))
            victim.process.kill()
            assert running.wait() == 0, running.output()
    assert fund.query(SNAPSHOTS, "warehouse").equals(plain.query(SNAPSHOTS, "warehouse"))
    assert fund.query("FROM roll_forward ORDER BY ALL").equals(plain.query("FROM roll_forward ORDER BY ALL"))
    (run,) = server.runs_of(fund)
    eventually(lambda: {f"value 2023-{month:02}" for month in range(3, 13)} <= set(server.completed_tasks(run)))
    eventually(lambda: {("plan", "value 2023-04"), ("value 2023-04", "snapshot 2023-04")} <= server.edges(run))
    table = json.loads(server.artifacts(run)["fund-backfill"])
    assert [row["Snapshot"] for row in table] == [f"2023-{month:02}@1" for month in range(3, 13)]
    assert b"1940-03-10" not in server.everything_stored()


@needs_dask
def test_a_local_cluster_draws_few_jobs_ahead_and_keeps_their_order():
    drawn = []

    def jobs():
        for number in range(500):
            drawn.append(number)
            yield Job(f"square {number}", (number, 2))

    with spread_over(in_process, "local") as spread:
        results = spread(pow, jobs())
        assert [next(results) for _ in range(20)] == [number**2 for number in range(20)]
        assert len(drawn) <= 20 + 2 * os.cpu_count()
        with pytest.raises(ZeroDivisionError):
            list(spread(divmod, [Job("divide", (1, 0))]))


@needs_dask
def test_a_scheduler_that_is_down_is_named(fund):
    import dask

    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = fund.command("backfill", "--from", "2023-11", "--to", "2023-12", "--dask", address)
    assert result.exit_code == 1
    assert f"no Dask scheduler answers at {address}" in result.stderr


@pytest.mark.parametrize("address", ["", "cluster", "http://127.0.0.1:8786", "tcp://127.0.0.1:99999"])
def test_what_is_no_address_is_refused(fund, address):
    result = fund.command("backfill", "--from", "2023-11", "--to", "2023-12", "--dask", address)
    assert result.exit_code == 2
    assert "--dask must be `local` or an address" in result.stderr


def test_without_the_extra_the_error_says_how_to_get_it(fund, monkeypatch):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    result = fund.command("backfill", "--from", "2023-11", "--to", "2023-12", "--dask", "local")
    assert result.exit_code == 2
    assert "pip install '.[dask]'" in result.stderr


def test_what_months_share_is_sent_once_and_no_job_names_the_fund(worked):
    fund = Fund.at(worked.folder)
    with reading(fund) as warehouse:
        loaded = stage_fund(fund, fund.settings(), read_inbox(warehouse, fund, fund.settings()))
    sent = []
    packer = Packer(lambda part: sent.append(part) or part)
    for month in range(parse_month("2025-10"), parse_month("2026-01")):
        book = book_at(loaded.records, month, month_end(month))
        job, parts = packer.pack(value_month, (book, loaded.assumptions))
        assert b"FlatSeries" not in job.content
        assert all(str(fund.folder).encode() not in each.content for each in (job, *parts))
        remote = unpack(run_payload(software(), job, parts))
        assert results_hash(remote.results) == results_hash(value_month(book, loaded.assumptions).results)
    assert len(sent) == 2


def test_an_argument_that_repeats_stays_on_the_cluster():
    sent, large = [], list(range(1000))
    packer = Packer(lambda part: sent.append(part) or part)
    packed = [packer.pack(sum, (large, start)) for start in range(5)]
    assert [unpack(run_payload(software(), *each)) for each in packed] == [499_500 + start for start in range(5)]
    assert len(sent) == 1
    assert len(packed[-1][0].content) < 100


def test_a_worker_with_other_software_values_nothing():
    with pytest.raises(LifevalError, match=r"this machine has lifeval 0\.0\.1"):
        run_payload("lifeval 0.0.1", *Packer(lambda part: part).pack(abs, (-1,)))
