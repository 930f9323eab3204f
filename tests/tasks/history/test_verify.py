"""`verify` on sound, tampered and outdated warehouses."""

import json
import shutil
from contextlib import closing
from datetime import date

import duckdb
import pytest

from lifeval.actuarial.mortality import tables
from lifeval.actuarial.pricing import portfolio
from lifeval.actuarial.pricing.projection import Projection
from lifeval.flows import backfill
from lifeval.tasks.run import commit
from lifeval.tasks.valuation import experience, valuation
from support.funds import FundFolder


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    fund = FundFolder.small(tmp_path_factory.mktemp("verify") / "fund")
    fund.write("premiums/a.csv", "policy_id,due_date,amount", "P1,2024-01-01,500")
    backfill(fund.folder, "2023-11", "2023-12")
    fund.edit("le_reports/a.csv", ",100", ",110")
    fund.settings("[mortality]\ntable = '2008-VBT'")
    fund.run(known_at=date(2024, 3, 1))
    shutil.rmtree(fund.folder / "inbox")
    fund.settings("not even TOML")
    return fund


@pytest.fixture
def archived(original, tmp_path):
    return FundFolder(shutil.copytree(original.folder, tmp_path / "copy"))


def test_it_needs_only_the_warehouse(archived):
    result = archived.command("verify")
    assert (result.exit_code, result.stdout) == (0, "3 of 3 snapshots agree to the cent.\n")


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        (
            "UPDATE policy_values SET value = value + 0.01 WHERE policy_id = 'P2' AND snapshot_id = 2",
            "2023-12@1 [tampered] was altered after it was stored\n  policy_values P2: value is stored as",
        ),
        ("DELETE FROM policy_values WHERE policy_id = 'P1'", "policy_values P1: is missing"),
        ("INSERT INTO policy_values FROM policy_values WHERE policy_id = 'P1'", "policy_values P1: should not be"),
        ("UPDATE portfolio_values SET haircut = 0.5", "portfolio_values: haircut"),
        ("UPDATE roll_forward SET amount = 1 WHERE policy_id = 'P1' AND line = 'unwind'", "P1 unwind: amount"),
        (
            "UPDATE input_policies SET face_amount = 1 WHERE policy_id = 'P2'",
            "P2, loaded from inbox/policies/a.csv, row 3",
        ),
        ("UPDATE policy_ledger SET premiums = 1", "policy_ledger P1: premiums"),
        ("UPDATE series SET amounts = [5.0]", "input_premiums: policy_id P1"),
        ("DELETE FROM input_le_reports WHERE insured_id = 'C'", "inbox/le_reports/a.csv stored 3 rows, and now has 2"),
        ("UPDATE rates SET cells = list_reverse(cells)", "table rates"),
        ("UPDATE snapshots SET settings = replace(settings, '0.12', '0.13')", "do not match its fingerprint"),
        ("DELETE FROM snapshots WHERE snapshot_id = 3", "snapshot number 3 was deleted"),
    ],
)
def test_it_names_a_tampered_row(archived, statement, said):
    with closing(duckdb.connect(str(archived.folder / "warehouse.duckdb"))) as connection:
        connection.execute(statement).fetchall()
    result = archived.command("verify")
    assert result.exit_code == 1
    assert said in result.stdout


def test_an_older_method_is_not_called_tampering(fund, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(tables, "MAX_RATE", 0.2)
        for module in (valuation, commit):
            older.setattr(module, "METHOD_VERSION", 0)
        fund.run("2023-11")
    fund.run()
    result = fund.command("verify", "--json")
    assert result.exit_code == 1
    assert [each["status"] for each in json.loads(result.stdout)["snapshots"]] == ["other_method", "verified"]
    assert "corrections" in fund.view("roll_forward")["line"]


def shift_every_value(monkeypatch, by):
    """As another processor might, only much further."""
    values_at, cash_flows, compare = Projection.values_at, portfolio._cash_flows, experience._compare
    monkeypatch.setattr(Projection, "values_at", lambda *given: values_at(*given) + by)
    monkeypatch.setattr(portfolio, "_cash_flows", lambda *given: cash_flows(*given) + by / 2)

    def shifted(*given):
        figures = compare(*given)
        return figures | {"expected_amount": figures["expected_amount"] + by / 20}

    monkeypatch.setattr(experience, "_compare", shifted)


@pytest.mark.parametrize("by", [-0.0009, 0.0009])
def test_a_figure_on_a_half_cent_may_fall_either_way(worked, monkeypatch, tmp_path, by):
    twin = FundFolder(shutil.copytree(worked.folder, tmp_path / "twin"))
    backfill(worked.folder, "2025-11", "2025-12")
    shift_every_value(monkeypatch, by)
    backfill(twin.folder, "2025-11", "2025-12")
    for view in ("policy_values", "cash_flows", "roll_forward"):
        assert not worked.view(view, "2025-12").equals(twin.view(view, "2025-12"))
    assert worked.command("verify").stdout == "2 of 2 snapshots agree to the cent.\n"
    assert worked.command("risk", "--paths", 100).exit_code == 0


def test_a_figure_further_off_is_not_reproduced(worked, monkeypatch):
    worked.run("2025-12")
    shift_every_value(monkeypatch, 0.003)
    assert "[not_reproduced]" in worked.command("verify").stdout


@pytest.mark.parametrize("cent", ["0.01", "-0.01"])
def test_a_cent_moved_in_any_line_of_the_roll_forward_is_found(archived, cent):
    lines = archived.query("SELECT rowid FROM roll_forward WHERE snapshot_id = 2", "warehouse")["rowid"]
    assert len(lines) == 5
    for row in lines:
        for change in (f"+ ({cent})", f"- ({cent})"):
            with closing(duckdb.connect(str(archived.folder / "warehouse.duckdb"))) as connection:
                connection.execute(f"UPDATE roll_forward SET amount = amount {change} WHERE rowid = {row}").fetchall()
            if change.startswith("+"):
                assert "[tampered]" in archived.command("verify", "--month", "2023-12@1").stdout
