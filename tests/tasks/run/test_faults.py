"""Real processes, really killed, out of disk, or in each other's way."""

import os
import resource
import signal
import subprocess
import sys

import pytest

from lifeval.flows import backfill
from support.funds import ROOT, FundFolder

BACKFILL = ["backfill", "--from", "2023-10", "--to", "2023-12"]
STATE = (
    "SELECT valuation_date, version, fingerprint, results_hash FROM snapshots_history ORDER BY ALL",
    "FROM policy_values_history ORDER BY ALL",
    "FROM roll_forward_history ORDER BY ALL",
    "FROM warnings_history ORDER BY ALL",
)


def prepared(folder):
    fund = FundFolder.small(folder)
    fund.write("insureds/b.csv", "insured_id,birth_date,sex,ssn", "A,1940-03-10,M,900123456")
    fund.write("premiums/a.csv", "policy_id,due_date,amount", "P1,2024-01-01,500")
    fund.write("deaths/deaths_2023-11.csv", "insured_id,death_date", "B,2023-11-02")
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,multiplier", "A,Alder,2020-03-20,2")
    return fund


def state(fund):
    return [fund.query(query).rows() for query in STATE]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    fund = prepared(tmp_path_factory.mktemp("undisturbed") / "fund")
    assert "multiplier_not_used" in fund.command(*BACKFILL).stderr
    return state(fund)


def interrupted(fund, name, when, text, count=1):
    script = ROOT / "tests" / "support" / "interrupted.py"
    command = [sys.executable, script, name, when, text, str(count), *BACKFILL, "--fund", fund.folder]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def assert_recovers(fund, undisturbed, snapshots=None):
    history = fund.command("history", "--json")
    assert history.exit_code == 0
    whole = history.stdout.count('"fingerprint"')
    assert snapshots in (None, whole)
    assert whole == 0 or fund.command("verify").exit_code == 0
    resumed = backfill(fund.folder, "2023-10", "2023-12")
    assert sum(each.is_new_version for each in resumed.months) == 3 - whole
    assert state(fund) == undisturbed
    assert not list(fund.folder.glob(".*.draft"))


@pytest.mark.parametrize(
    ("when", "text", "count", "snapshots"),
    [
        ("after", "CREATE TABLE loads", 1, 0),
        ("after", "INSERT INTO input_policies", 1, 0),
        ("after", "swap ssn.key", 1, 0),
        ("after", "INSERT INTO policy_values", 2, 1),
        ("after", "COMMIT", 3, 2),
        ("after", "INSERT INTO roll_forward", 2, 2),
        ("after", "INSERT INTO draft.store.policy_values", 1, 3),
        ("before", "swap reporting.duckdb", 1, 3),
    ],
)
@pytest.mark.sampled(every=3)
def test_sigkill(tmp_path, undisturbed, when, text, count, snapshots):
    fund = prepared(tmp_path / "fund")
    process = interrupted(fund, "SIGKILL", when, text, count)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert_recovers(fund, undisturbed, snapshots)


def test_ctrl_c(tmp_path, undisturbed):
    fund = prepared(tmp_path / "fund")
    process = interrupted(fund, "SIGINT", "after", "INSERT INTO policy_values", 2)
    _, errors = process.communicate()
    assert (process.returncode, "Traceback" in errors) == (1, False)
    assert_recovers(fund, undisturbed, 1)


@pytest.mark.parametrize("kibibytes", [8, 300, 1200])
@pytest.mark.sampled(every=2)
def test_a_disk_that_takes_no_more(tmp_path, undisturbed, kibibytes):
    fund = prepared(tmp_path / "fund")
    if kibibytes > 8:
        fund.run("2023-10")
    limit = (1024 * kibibytes,) * 2
    result = fund.process(*BACKFILL, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
    assert (result.returncode, "Traceback" in result.stderr) == (1, False), result.stderr
    assert_recovers(fund, undisturbed)


def test_a_second_run_is_told_who_holds_the_fund_and_a_dead_one_holds_nothing(tmp_path, undisturbed):
    fund = prepared(tmp_path / "fund")
    holder = interrupted(fund, "SIGSTOP", "after", "INSERT INTO policy_values")
    try:
        os.waitpid(holder.pid, os.WUNTRACED)
        for command in (["run"], ["approve", "--month", "2023-10"], ["history"]):
            result = fund.command(*command)
            assert result.exit_code == 3
            assert str(holder.pid) in result.stderr
        assert "a backfill from 2023-10 to 2023-12" in fund.command("run").stderr
    finally:
        holder.kill()
        holder.communicate()
    assert_recovers(fund, undisturbed, 0)


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_neither_blocks_a_run_nor_sees_half_of_it(fund, read_only):
    fund.run("2023-11")
    script = f"""
import duckdb, os, sys
connection = duckdb.connect(sys.argv[1], read_only={read_only})
{read_only} or connection.execute("CREATE TABLE scratch AS SELECT 1").fetchall()
for _ in sys.stdin:
    print(connection.execute("SELECT count(*) FROM policy_values").fetchall()[0][0], flush=True)
os._exit(0)
"""
    command = [sys.executable, "-c", script, fund.folder / "reporting.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as analyst:

        def rows_seen():
            analyst.stdin.write("\n")
            return int(analyst.stdout.readline())

        assert rows_seen() == 2
        assert (fund.folder / "reporting.duckdb.wal").exists() != read_only
        fund.run()
        assert rows_seen() == 2
    assert fund.query("FROM policy_values").height == 4


@pytest.mark.parametrize(("name", "content"), [("", None), ("", b"damaged"), (".wal", b"stale" * 99)])
def test_the_next_run_puts_the_reporting_database_right(fund, name, content):
    fund.run()
    before = state(fund)
    path = fund.folder / f"reporting.duckdb{name}"
    path.write_bytes(content) if content else path.unlink()
    assert not fund.run().is_new_version
    assert state(fund) == before
