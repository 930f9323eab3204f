"""The fitted method through a whole fund, and the bases that funds already use."""

import json
import shutil

import numpy as np
import polars as pl
import pytest

from lifeval.actuarial import monthly_hazards, soa_table
from lifeval.flows import backfill
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_end, parse_month
from lifeval.schemas.settings.toml import parse_settings
from lifeval.tasks.records.book import book_at
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.valuation import value_month
from support.files import loaded
from support.funds import CENT, DATA, FundFolder
from support.ties import UNTIED

MONTH = parse_month("2025-12")
PLAIN = "[credibility]\nmethod = 'none'\n[mortality]\n"


def case(tmp_path, name):
    return FundFolder(shutil.copytree(DATA / "events" / name, tmp_path / name))


def book_of(fund, settings=None):
    if settings is not None:
        fund.settings(settings)
    staged = loaded(fund)
    return book_at(staged.records, MONTH, month_end(MONTH)), staged.assumptions


def valued(fund, settings=None):
    valuation = value_month(*book_of(fund, settings))
    tables = {
        name: rows.with_columns(pl.selectors.decimal().cast(pl.Float64)) for name, rows in valuation.results.items()
    }
    return tables["portfolio_values"].row(0, named=True), tables, valuation.warnings


def one_man(tmp_path, le="96,mean"):
    fund = FundFolder.empty(tmp_path / "one")
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", "A,1945-12-01,M")
    fund.write("le_reports/a.csv", "insured_id,underwriter,report_date,le_months,le_type", f"A,U,2025-12-01,{le}")
    fund.write(
        "policies/a.csv",
        "policy_id,insured_id,face_amount,purchase_date,annual_premium",
        "P,A,1000000,2025-12-02,50000",
    )
    return fund


def test_one_survivor_is_named_and_barely_moves_the_fitted_value(tmp_path):
    fund = case(tmp_path, "one-survivor-moves-alpha")
    whole, _, warnings = valued(fund)
    (life,) = warnings.filter(code="influential_life")["subject"]
    assert (round(whole["alpha"], 2), round(whole["value_fitted"])) == (0.53, pytest.approx(35_738_515, abs=1010))
    policies = pl.read_csv(fund.path("policies/policies.csv"))
    policies.filter(pl.col("insured_id") != life).write_csv(fund.path("policies/policies.csv"))
    rest, _, _ = valued(fund)
    assert (round(rest["alpha"], 2), round(rest["value_fitted"])) == (1.18, pytest.approx(36_914_831, abs=1000))
    assert "would be 1.18, not 0.53" in warnings.filter(code="influential_life")["message"].item()


def test_the_blends(tmp_path):
    fund = case(tmp_path, "blend-follows-shortest-le")

    def values(blend):
        _, tables, warnings = valued(fund, f"{PLAIN}blend = {blend}")
        return dict(tables["policy_values"].select("policy_id", "value").rows()), warnings

    averaged, warnings = values("'hazard'")
    assert "A" in warnings.filter(code="reports_disagree")["subject"]
    on_le, _ = values("'le'")
    assert (on_le["PC"], on_le["PD"]) == pytest.approx((312_927.12, 312_927.12), abs=CENT)
    for blend in ("'longest'", "'latest'", "['Nobody', 'W', 'U']"):
        assert values(blend)[0]["PA"] == averaged["PB"]
    assert values("['U', 'W']")[0]["PA"] > averaged["PA"]
    assert values("['U']")[0]["PB"] == averaged["PB"]


@pytest.mark.parametrize(("years", "value"), [("", 169_559.15), ("wear_off_years = 15", 190_573.31)])
def test_an_excess_that_runs_off_still_meets_the_le(tmp_path, years, value):
    policy = valued(one_man(tmp_path), PLAIN + years)[1]["policy_values"].row(0, named=True)
    assert (policy["value"], policy["le_months"]) == pytest.approx((value, 96), abs=CENT)


@pytest.mark.parametrize(
    "basis", ["fit = 'hazard'", "fit = 'rate'", "fit = 'accelerated'", "fit = 'min-kl'", "wear_off_years = 9"]
)
def test_by_an_85th_percentile_85_in_100_have_died(tmp_path, basis):
    lives = build_model(*book_of(one_man(tmp_path, "140,p85"), PLAIN + basis)).lives
    assert lives.curve(np.array([0]), 12).survival(1)[140, 0] == pytest.approx(0.15, abs=1e-6)


def test_a_factor_on_the_table_scales_its_rates(tmp_path):
    lives = build_model(*book_of(one_man(tmp_path), PLAIN + "table_factor = 0.8")).lives
    assert lives.curve(np.array([0]), 20).hazards(0)[::12, 0] == pytest.approx(
        monthly_hazards(0.8 * soa_table(3265).rates(80)[:20])
    )
    assert lives.mean_les(np.array([0])) == pytest.approx(96)


def test_months_left_out_take_their_deaths_and_exposure_with_them(worked):
    def by_year(settings):
        whole, tables, _ = valued(worked, f"[credibility]\nmethod = 'none'\n[experience]\n{settings}")
        rows = tables["experience"].filter(dimension="calendar_year", basis="original", includes_unreported=False)
        return whole, rows.select("bucket", "actual_deaths", "expected_deaths", "actual_months")

    _, every_year = by_year("")
    whole, kept = by_year("months_left_out = ['2020-01 to 2020-11', '2020-12', '2024-01 to 2024-12']")
    expected = every_year.filter(~pl.col("bucket").is_in(["2020", "2024"]))
    assert kept["bucket"].to_list() == expected["bucket"].to_list()
    assert kept.drop("bucket").to_numpy() == pytest.approx(expected.drop("bucket").to_numpy())
    assert (whole["actual_deaths"], whole["expected_deaths"]) == pytest.approx(expected.sum().row(0)[1:3])


@pytest.mark.parametrize("fit", ["hazard", "rate", "accelerated", "min-kl"])
@pytest.mark.sampled(every=2)
def test_with_only_alpha_free_fitted_is_bayes_under_every_fit_and_switch(worked, fit):
    switches = "[experience]\nallow_for_unreported = true\nuse_later_reports = true"
    held = "[credibility]\nmethod = 'fitted'\nlevel_sd = 0\nwear_off_sd = 0\nprior_mean = 0.8"
    whole, _, _ = valued(worked, f"{held}\n[mortality]\nfit = '{fit}'\n{switches}")
    # They differ by the months past a hazard of 3. Under the rate fit, the Bayesian α scales rates, not hazards.
    assert fit == "rate" or whole["fitted_alpha"] == pytest.approx(whole["alpha_bayes"], abs=0.03)
    assert (whole["value"], whole["fitted_level"], whole["fitted_wear_off"]) == (whole["value_fitted"], 1, 0)
    issued, _, _ = valued(worked, f"{held}\nprior_sd = 0\n[mortality]\nfit = '{fit}'".replace("0.8", "1.0"))
    assert issued["value_fitted"] == pytest.approx(issued["value_unadjusted"], abs=2 * CENT)


def test_fitted_goes_through_the_whole_pipeline(worked):
    worked.settings("[credibility]\nmethod = 'fitted'")
    last = backfill(worked.folder, "2025-11", "2025-12").months[-1]
    assert (last.value, last.alpha_applied) == (last.value_fitted, last.fitted_alpha)
    assert worked.query(UNTIED).rows() == []
    lines = dict(worked.view("roll_forward", "2025-12").group_by("line").agg(pl.col("amount").abs().max()).rows())
    assert "corrections" not in lines
    assert worked.command("verify").exit_code == 0
    assert "a wear-off of" in worked.command("explain", "P0002").stdout

    def risk(*flags):
        return json.loads(worked.command("risk", "--paths", 3000, *flags, "--json").stdout)

    chance = risk("--only-chance")["simulation"]
    assert chance["mean"] == pytest.approx(float(last.value), abs=4 * chance["standard_error"])
    drawn = risk("--no-longevity", "--loading", 0)
    assert drawn["simulation"]["sd"] > 1.2 * chance["sd"]
    changes = {each["shock"]: each["change"] for each in drawn["sensitivities"]}
    assert (
        changes["Fitted wear-off at the upper end of its interval"]
        < 0
        < changes["Fitted level at the upper end of its interval"]
    )
    assert worked.command("backtest").exit_code == worked.command("report").exit_code == 0
    page = (worked.folder / "reports/2025-12/report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("forecast and outcome", "Fitted shape", "may not", "Face on entry"))


@pytest.mark.parametrize(
    "text",
    [
        "[mortality]\nblend = 'mean'",
        "[mortality]\nblend = []",
        "[mortality]\nwear_off_years = 5\nfit = 'rate'",
        "[experience]\nmonths_left_out = ['2021-03 to 2020-01']",
    ],
)
def test_an_impossible_basis_is_refused(text):
    with pytest.raises(InputError, match=r"lifeval\.toml"):
        parse_settings(text.encode())
