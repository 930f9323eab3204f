"""The worked fund, against results from a separate implementation."""

import shutil

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from support.funds import CENT, DATA, FundFolder

MONTHS = ["2021-06", "2025-06", "2025-12"]
STATISTIC = 1e-6


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    fund = FundFolder(shutil.copytree(DATA / "worked-fund", tmp_path_factory.mktemp("worked") / "fund"))
    for month in MONTHS:
        fund.run(month)
    return fund


def expected(name, month):
    return pl.read_csv(DATA / f"worked-fund-expected-{name}.csv").filter(month=month).drop("month")


@pytest.mark.parametrize("month", MONTHS)
def test_portfolio(valued, month):
    got = valued.view("portfolio_values", month).row(0, named=True)
    for name, figure in expected("portfolio", month).row(0, named=True).items():
        usual = CENT if name.startswith("value") else STATISTIC
        # The fitted figures came from a numerical search, and are given to 0.0001 and to 1 in 100,000 of face.
        tolerance = {"value_fitted": 1e-5 * got["face_amount"]}.get(name, 1e-4 if name.startswith("fitted") else usual)
        assert got[name] == pytest.approx(figure, abs=tolerance), name


@pytest.mark.parametrize("month", MONTHS)
def test_policies(valued, month):
    want = expected("policies", month).sort("policy_id")
    got = valued.view("policy_values", month)
    assert ((got["value_fitted"] - want["value_fitted"]).abs() <= 1e-5 * got["face_amount"]).all()
    assert_frame_equal(
        got.select(want.columns).drop("value_fitted"), want.drop("value_fitted"), rel_tol=0, abs_tol=CENT
    )
    assert_frame_equal(got.select("le_months"), want.select("le_months"), rel_tol=0, abs_tol=STATISTIC)


def test_totals_are_sums_of_the_policies(valued):
    money = "sum(value), sum(receivable), sum(face_amount), sum(value_mle)"
    totals = [
        valued.query(f"SELECT valuation_date, {money} FROM {view} GROUP BY 1 ORDER BY 1")
        for view in ("policy_values", "portfolio_values")
    ]
    assert_frame_equal(*totals)


def test_experience_of_the_whole_fund_has_the_exact_poisson_interval(valued):
    whole = {"dimension": "all", "basis": "original", "includes_unreported": False}
    row = valued.view("experience", "2025-12").filter(**whole).row(0, named=True)
    # Garwood's 95% limits for 15 events are 8.395 and 24.740.
    assert row["actual_deaths"] == 15
    assert [row["ae_lower"], row["ae_upper"]] == pytest.approx([8.395 / 31.40139, 24.740 / 31.40139], abs=1e-4)


def test_an_underwriters_alpha_is_the_funds_if_it_had_only_their_reports(valued, worked):
    reports = pl.read_csv(worked.path("le_reports/le_reports.csv"))
    studied = reports.filter(underwriter="Alder")
    assert studied["insured_id"].n_unique() == reports["insured_id"].n_unique()
    studied.write_csv(worked.path("le_reports/le_reports.csv"))
    alone = worked.run("2025-12")
    row = valued.view("underwriter_bias", "2025-12").filter(underwriter="Alder").row(0, named=True)
    for name in ("actual_deaths", "alpha", "alpha_se", "alpha_lower", "alpha_upper"):
        assert row[name] == pytest.approx(getattr(alone, name), abs=1e-9)
