"""What a release stored opens whole, verifies, and goes on to its next month."""

from decimal import Decimal

import polars as pl
import pytest

from lifeval import sql
from support.format_fixture import FORMATS, unpacked

EVENTFUL = sorted(path.name.removesuffix(".tar.xz") for path in FORMATS.glob("*-eventful.tar.xz"))


def test_every_earlier_format_has_a_fixture():
    assert {"1-eventful", *(f"{version}-eventful" for version in range(1, len(sql.migrations())))} <= set(EVENTFUL)


def test_a_warehouse_with_no_inbox_opens_and_verifies(tmp_path):
    fund = unpacked("1", tmp_path)
    assert fund.command("verify").stdout == "4 of 4 snapshots agree to the cent.\n"
    assert fund.run().version == 3
    assert not fund.run().is_new_version
    assert fund.run("2024-01").version == 1
    assert fund.command("verify").exit_code == 0
    assert fund.query("SELECT version, approved_by FROM snapshots WHERE is_approved").rows() == [(1, "a test")]
    assert all(fund.query(f"FROM {view}_history").height for view in ("roll_forward", "simulation", "hedge"))


def contents(fund, database, listing):
    return {name: fund.query(f"FROM {name}", database) for name in fund.query(listing, database).to_series()}


@pytest.mark.parametrize("name", EVENTFUL)
def test_an_eventful_fund_keeps_its_rows_verifies_and_rolls_forward(tmp_path, name):
    fund = unpacked(name, tmp_path)
    before = {
        "warehouse": contents(
            fund, "warehouse", "SELECT table_name FROM duckdb_tables() WHERE table_name != 'publication'"
        ),
        "reporting": contents(fund, "reporting", "SELECT view_name FROM duckdb_views() WHERE NOT internal"),
    }
    assert fund.command("verify").stdout == "10 of 10 snapshots agree to the cent.\n"

    assert fund.run("2024-07").version == 1

    for database, tables in before.items():
        for table, rows in tables.items():
            now = fund.query(f"FROM {table}", database).select(rows.columns)
            assert rows.join(now, on=rows.columns, how="anti", nulls_equal=True).is_empty(), table
    assert fund.command("verify").stdout == "11 of 11 snapshots agree to the cent.\n"
    moves = fund.query("""
        SELECT policy_id, sum(amount) AS gap FROM (
            SELECT policy_id, amount FROM roll_forward WHERE valuation_date = '2024-07-31'
            UNION ALL SELECT policy_id, value + receivable FROM policy_values WHERE valuation_date = '2024-06-30'
            UNION ALL SELECT policy_id, -value - receivable FROM policy_values WHERE valuation_date = '2024-07-31'
        ) GROUP BY ALL
    """)
    assert moves.height > 5
    assert moves.filter(pl.col("gap") != 0).is_empty()
    accounts = fund.query("FROM fair_value_roll_forward WHERE valuation_date = '2024-07-31'").row(0, named=True)
    lines = ("opening", "purchases", "maturities", "disposals", "realised_gains", "unrealised_gains")
    assert sum((accounts[line] for line in lines), Decimal()) == accounts["closing"]
    values = fund.query(
        "SELECT value FROM portfolio_values WHERE valuation_date > '2024-06-01' ORDER BY valuation_date"
    )
    assert values["value"].to_list() == [accounts["opening"], accounts["closing"]]


@pytest.mark.parametrize("name", EVENTFUL)
def test_an_old_snapshot_can_still_be_questioned(tmp_path, name):
    fund = unpacked(name, tmp_path)
    stored = fund.query("FROM sensitivities ORDER BY shock_order")["value"].to_list()
    for policy in fund.view("policy_values", "2024-06")["policy_id"]:
        assert fund.command("explain", policy).exit_code == 0, policy
    for command in (
        ["report"],
        ["prices", "--paths", 100],
        ["diff", "2024-04@1", "2024-04@2"],
        ["risk", "--paths", 200],
    ):
        assert fund.command(*command).exit_code == 0, command
    again = fund.query("FROM sensitivities ORDER BY shock_order")["value"].to_list()
    assert again[: len(stored)] == pytest.approx(stored, abs=Decimal("0.05"))


def test_a_correction_of_the_method_is_named_as_such(tmp_path):
    fund = unpacked("1-eventful", tmp_path)
    fund.run("2024-07")
    corrections = dict(
        fund.view("roll_forward", "2024-07").filter(line="corrections").select("policy_id", "amount").rows()
    )
    assert (corrections["CUT"], corrections["ENDED"]) == (600_000, -1_000_000)
    # The gains that the first method missed: on two partial sales, and on those two claims.
    assert (
        fund.view("fair_value_roll_forward", "2024-07")["realised_gains"].item()
        == 50_000 + 40_000 + 600_000 - 1_000_000
    )
    before = fund.view("portfolio_values", "2024-06").row(0, named=True)
    after = fund.run("2024-06")
    moved = after.value + after.receivable - Decimal(f"{before['value'] + before['receivable']:.2f}")
    assert (
        f"A correction of the method moved value plus receivable by {moved:+,.2f}"
        in fund.command("diff", "2024-06@1", "2024-06@2").stdout
    )
    fund.run("2024-01")
    assert fund.command("verify").stdout == "13 of 13 snapshots agree to the cent.\n"
