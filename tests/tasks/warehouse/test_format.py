"""The warehouse's format, and what it keeps."""

from contextlib import closing

import duckdb
import pytest

from lifeval import sql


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
