"""The warehouse's format, and what it keeps."""

import shutil
from contextlib import closing

import duckdb
import pytest
from polars.testing import assert_frame_equal

from lifeval import sql
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.valuation.valuation import fingerprint, value_month
from lifeval.tasks.warehouse.inputs import read_inputs
from lifeval.tasks.warehouse.opening import reading
from lifeval.tasks.warehouse.snapshots import list_snapshots, read_result


@pytest.mark.parametrize("is_in_the_log", [False, True])
def test_a_newer_format_is_refused_untouched(fund, is_in_the_log):
    def files():
        return {each.name: each.read_bytes() for each in fund.folder.glob("warehouse.duckdb*")}

    fund.run()
    with closing(duckdb.connect(str(fund.folder / "warehouse.duckdb"))) as connection:
        if is_in_the_log:
            connection.execute("PRAGMA disable_checkpoint_on_shutdown").fetchall()
        connection.execute("INSERT INTO format_version VALUES (99)").fetchall()
    before = files()
    assert ("warehouse.duckdb.wal" in before) == is_in_the_log
    for command in ("run", "check"):
        result = fund.command(command)
        assert result.exit_code == 1
        assert "format 99" in result.stderr
    assert files() == before


def test_an_older_format_is_copied_aside_and_migrated(fund, monkeypatch):
    fund.run()
    scripts = sql.migrations()
    monkeypatch.setattr(sql, "migrations", lambda: [*scripts, "CREATE TABLE added (n INTEGER)"])
    version = "SELECT max(version) FROM format_version"
    assert fund.command("check").exit_code == 0
    assert fund.query(version, "warehouse").item() == len(scripts)
    assert not fund.run().is_new_version
    assert fund.query(version, "warehouse").item() == len(scripts) + 1
    assert fund.query(version, f"warehouse.format-{len(scripts)}").item() == len(scripts)


def test_the_warehouse_alone_reproduces_each_snapshot(worked):
    worked.run("2025-06")
    worked.edit("policies/policies.csv", "Carrier A,250000", "Carrier A,260000")
    worked.settings("[mortality]\ntable = '2008-VBT'")
    worked.run("2025-06")
    shutil.rmtree(worked.folder / "inbox")
    worked.settings("")
    with reading(Fund.at(worked.folder)) as warehouse:
        snapshots = list_snapshots(warehouse)
        assert len(snapshots) == 2
        for snapshot in snapshots:
            records = Records.of(read_inputs(warehouse).up_to(snapshot.last_load_id))
            book = book_at(records, snapshot.month, snapshot.known_at)
            assumptions = Archive(warehouse).assumptions(snapshot)
            results = value_month(book, assumptions).results
            assert (fingerprint(book, assumptions), results_hash(results)) == (
                snapshot.fingerprint,
                snapshot.results_hash,
            )
            assert_frame_equal(results["policy_values"], read_result(warehouse, snapshot, "policy_values"))
