"""What is kept in memory to save time is never out of date, and never another fund's."""

from contextlib import closing

import polars as pl
import pytest

from lifeval.tasks.warehouse.database import Database
from support.funds import FundFolder


def test_a_remembered_answer_follows_every_write_and_rollback(tmp_path):
    with closing(Database(tmp_path / "any.duckdb")) as database:

        def total():
            return database.remembered("SELECT sum(n)::INTEGER FROM numbers").item()

        database.run("CREATE TABLE numbers AS SELECT 1 AS n; CREATE TABLE others (n INTEGER)")
        assert total() == 1
        database.insert("numbers", pl.DataFrame({"n": [2]}))
        assert total() == 3
        database.run("UPDATE numbers SET n = 10 * n")
        assert total() == 30
        database.run("INSERT INTO others VALUES (1); INSERT INTO numbers VALUES (4)")
        assert total() == 34
        with pytest.raises(KeyError), database.transaction():
            database.run("DELETE FROM numbers WHERE n = 4")
            assert total() == 30
            raise KeyError
        assert total() == 34


def test_a_second_fund_in_one_process_starts_empty(fund, tmp_path):
    fund.edit("policies/a.csv", "P1,", "OnlyInTheFirst,")
    fund.run()
    second = FundFolder.small(tmp_path / "second")
    assert second.run("2024-01").version == 1
    for database in ("warehouse", "reporting"):
        assert second.query("SELECT policy_id FROM policy_values ORDER BY 1", database).rows() == [("P1",), ("P2",)]
        assert b"OnlyInTheFirst" not in (second.folder / f"{database}.duckdb").read_bytes()
