"""`lifeval explain`, in the terminal and as JSON."""

import json
from contextlib import closing
from decimal import Decimal

import duckdb
import polars as pl
import pytest

from support.funds import CENT, DATA

EXPECTED = pl.read_csv(DATA / "worked-fund-expected-policies.csv").filter(month="2025-12")


def explained(fund, policy_id, *arguments):
    result = fund.command("explain", policy_id, "--json", *arguments)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_float=Decimal)


@pytest.mark.parametrize("policy_id", ["P0000", "P0002", "P0004"], ids=["floored", "joint", "shared"])
def test_the_months_of_a_past_snapshot_add_up_to_its_value(archived, policy_id):
    found = explained(archived, policy_id, "--month", "2025-12@1")
    expected = EXPECTED.row(by_predicate=pl.col("policy_id") == policy_id, named=True)
    assert sum(month["present_value"] for month in found["cash_flows"]) == found["model_value"]
    assert float(found["model_value"]) == pytest.approx(expected["model_value"], abs=CENT)
    for month in found["cash_flows"]:
        outgo = (month["expected_premium"] + month["expected_fee"]) * month["premium_discount"]
        assert abs(month["expected_benefit"] * month["benefit_discount"] - outgo - month["present_value"]) < 0.04


def test_the_default_is_the_snapshot_that_the_views_show(archived):
    found = explained(archived, "P0002")
    assert (found["version"], found["adjustment"]["method"]) == (2, "bayes")
    assert float(found["value"]) == archived.policy("P0002", "2025-12")["value"]


def test_floored_matured_and_expired_policies(archived):
    def text(policy_id):
        return " ".join(archived.command("explain", policy_id, "--month", "2025-12@1").stdout.split())

    assert text("P0000").endswith("-84,970.34 Floor at zero 84,970.34 Value 0.00")
    assert "Receivable 500,000.00" in text("P0009")
    assert "expired: cover has ended Value 0.00" in text("P0008")


def test_each_report_has_its_weight_or_the_reason_that_it_has_none(fund):
    fund.settings("[mortality]\nweights = { Birch = 3, Dogwood = 0 }\n[credibility]\nmethod = 'mle'")
    reports = ["Alder,2023-01-05,2", "Birch,2023-02-01,4", "Cedar,2020-05-01,3", "Dogwood,2023-03-01,9"]
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,multiplier", *(f"A,{each}" for each in reports))
    fund.run()
    found = explained(fund, "P1")
    assert [(each["age"], each["weight"], each["not_used"]) for each in found["insureds"][0]["reports"]] == [
        (80, 0, "replaced by a later report"),
        (83, 0.25, None),
        (83, 0.75, None),
        (80, 0, "over 24 months older than the newest"),
        (83, 0, "the underwriter's weight is 0"),
    ]
    assert found["adjustment"]["method"] == "bayes"
    assert "Birch 2023-02-01 83 400% 400.0% 75.0%" in " ".join(fund.command("explain", "P1").stdout.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["p0002"], "Did you mean 'P0002'?"),
        (["P0005"], "closed on 2024-09-10 (claim_paid)"),
        (["P0002", "--month", "2025-12@3"], "no snapshot 2025-12@3"),
        (["P0002", "--xlsx", "warehouse.duckdb"], "ends in .xlsx"),
        (["P0002", "--xlsx", "absent/p.xlsx"], "no folder absent"),
    ],
)
def test_bad_arguments(archived, monkeypatch, arguments, message):
    monkeypatch.chdir(archived.folder)
    result = archived.command("explain", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_stored_value_that_cannot_be_reproduced_is_not_explained(fund):
    fund.run()
    with closing(duckdb.connect(str(fund.folder / "warehouse.duckdb"))) as warehouse:
        warehouse.execute("UPDATE policy_values SET value = value + 0.02")
    result = fund.command("explain", "P1")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "lifeval verify" in result.stderr


def test_a_multiplier_that_is_not_the_curve_is_called_equivalent(fund):
    fund.settings('[mortality]\nfit = "accelerated"')
    fund.run()
    assert "Equivalent multiplier" in fund.command("explain", "P1").stdout
