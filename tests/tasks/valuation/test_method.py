"""Rules of the method, each on a small fund, including mistakes that other libraries have shipped."""

import math
from datetime import date

import polars as pl
import pytest

from support import by_hand
from support.funds import CENT, FundFolder, codes

POLICY = "policy_id,insured_id,face_amount,purchase_date,annual_premium"
DEATH = "insured_id,death_date,reported_date,status,source"
SELECT, _ = by_hand.rates(3265)


@pytest.fixture
def man(tmp_path):
    """A male non-smoker, 80 on the day of his report, at 200%. The report's clock starts in March 2020."""
    fund = FundFolder.empty(tmp_path / "man")
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", "A,1940-02-29,M")
    fund.write("le_reports/a.csv", "insured_id,underwriter,report_date,multiplier", "A,Alder,2020-02-29,2")
    fund.write("policies/a.csv", POLICY, "P1,A,1000000,2020-02-29,0")
    return fund


def monthly(duration):
    return 1 - (1 - SELECT[80, duration]) ** (2 / 12)


def test_no_exposure_is_lost_after_a_start_on_29_february(man):
    assert man.run("2022-02").expected_deaths == pytest.approx(12 * monthly(1) + 12 * monthly(2))


@pytest.mark.parametrize(("died", "in_second_year"), [("2021-02-28", 0), ("2021-03-01", 1)])
def test_a_death_at_an_anniversary_is_in_the_right_duration(man, died, in_second_year):
    man.write("deaths/a.csv", "insured_id,death_date", f"A,{died}")
    assert man.run("2022-02").expected_deaths == pytest.approx(12 * monthly(1) + in_second_year * monthly(2))


def test_a_death_after_the_studys_end_neither_counts_nor_extends_exposure(man):
    man.settings("[experience]\nlag_months = 6")
    man.write("deaths/a.csv", "insured_id,death_date", "A,2021-01-15")
    summary = man.run("2021-02")
    assert (summary.actual_deaths, summary.receivable) == (0, 1_000_000)
    assert summary.expected_deaths == pytest.approx(6 * monthly(1))


def test_exposure_runs_from_the_purchase_not_the_report(man):
    man.write("policies/a.csv", POLICY, "P1,A,1000000,2021-02-10,0")
    assert man.run("2021-05").expected_deaths == pytest.approx(3 * monthly(2))


def test_exposure_ends_when_the_last_policy_is_sold(man):
    man.write("policies/a.csv", f"{POLICY},closed_date,closed_reason", "P1,A,1000000,2020-02-29,0,2020-07-01,sold")
    man.write("deaths/a.csv", "insured_id,death_date", "A,2020-09-15")
    summary = man.run("2021-02")
    assert (summary.actual_deaths, summary.policies_in_force, summary.value) == (0, 0, 0)
    assert summary.expected_deaths == pytest.approx(5 * monthly(1))


@pytest.mark.parametrize("multiplier", [0.02, 1, 30])
def test_at_no_interest_and_no_premium_a_policy_is_worth_its_face(man, multiplier):
    man.edit("le_reports/a.csv", ",2\n", f",{multiplier}\n")
    man.settings("[valuation]\ndiscount_rate = 0")
    summary = man.run()
    assert summary.value == summary.value_mle == summary.value_unadjusted == 1_000_000


@pytest.mark.parametrize(("died", "survivor"), [("B", "C"), ("C", "B")])
def test_after_a_first_death_a_joint_policy_is_the_survivors_own(fund, died, survivor):
    fund.write("policies/b.csv", POLICY, f"SINGLE,{survivor},2000000,2021-01-05,40000")
    fund.write("deaths/a.csv", "insured_id,death_date", f"{died},2022-04-04")
    fund.run()
    assert fund.policy("P2")["model_value"] == fund.policy("SINGLE")["model_value"]


def test_an_age_that_the_table_lacks_is_an_error_not_a_nan(man):
    man.edit("insureds/a.csv", "1940-02-29", "2010-01-01")
    assert "no rates" in man.problems()[0].cause


def test_with_no_exposure_or_no_excess_prices_are_unadjusted(man):
    man.settings("[credibility]\nmethod = 'mle'")
    first = man.run("2020-02")
    man.edit("le_reports/a.csv", ",2\n", ",1\n")
    for summary in (first, man.run()):
        assert (summary.haircut, summary.alpha, summary.alpha_applied) == (0, None, 1)
        assert summary.value == summary.value_mle == summary.value_unadjusted


def test_mle_waits_for_ten_deaths(worked):
    worked.settings("[credibility]\nmethod = 'mle'")
    early, late = worked.run("2021-06"), worked.run("2025-12")
    assert early.value == early.value_bayes != early.value_mle
    assert late.value == late.value_mle
    assert "few_deaths" in codes(early) - codes(late)


def test_with_no_deaths_alpha_is_zero_and_its_interval_follows_from_the_excess(man):
    summary = man.run("2022-02")
    excess = -math.log((1 - SELECT[80, 1]) * (1 - SELECT[80, 2]))
    assert (summary.alpha, summary.alpha_se, summary.alpha_upper) == (0, None, 5)
    assert summary.alpha_bayes == pytest.approx(1 - excess * 0.25**2)
    assert "alpha_at_bound" in codes(summary)


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        (["A,2023-05-01,2024-01-02,,"], "in_force"),
        (["A,2023-05-01,2023-05-09,,X", "A,2023-05-01,2023-06-09,retracted,X"], "in_force"),
        (["A,2023-05-01,2023-05-09,,X", "A,2023-05-01,2024-01-09,retracted,X"], "matured"),
        (["A,2023-05-01,2023-05-09,,X", "A,2023-05-01,2023-06-09,retracted,Y"], "matured"),
        (
            ["A,2023-05-01,2023-05-09,,X", "A,2023-05-02,2023-05-10,,Y", "A,2023-05-01,2023-06-09,retracted,"],
            "in_force",
        ),
        (["A,2023-05-01,2023-05-09,,X", "A,2023-05-01,2023-06-09,retracted,", "A,2023-07-01,2023-07-09,,Y"], "matured"),
    ],
)
def test_which_death_reports_stand(man, rows, status):
    man.write("deaths/a.csv", DEATH, *rows)
    man.run()
    assert man.policy("P1")["status"] == status


def test_a_later_cutoff_counts_late_reports_but_not_later_deaths(fund):
    fund.write("deaths/a.csv", DEATH, "A,2023-12-20,2024-01-10,,", "B,2024-01-02,2024-01-03,,")
    assert "death_after_cutoff" in codes(fund.run())
    assert fund.run(known_at=date(2024, 1, 10)).actual_deaths == 1
    fund.settings("[valuation]\ncutoff_days = 10")
    assert fund.run().actual_deaths == 1


def test_the_receivable_is_the_benefit_in_the_month_of_death(man):
    man.write("policies/a.csv", f"{POLICY},share,retained_benefit", "P1,A,1000000,2020-02-29,0,0.5,100000")
    man.write(
        "premiums/a.csv", "policy_id,due_date,amount,death_benefit", "P1,2022-03-28,1,800000", "P1,2022-04-01,1,600000"
    )
    man.write("deaths/a.csv", "insured_id,death_date", "A,2022-03-05")
    assert man.run().receivable == 0.5 * (800_000 - 100_000)


@pytest.mark.parametrize(("died", "status"), [("2022-03-10", "matured"), ("2022-03-11", "expired")])
def test_cover_runs_through_the_day_of_maturity(man, died, status):
    man.write("policies/a.csv", f"{POLICY},maturity_date", "P1,A,1000000,2020-02-29,0,2022-03-10")
    man.write("deaths/a.csv", "insured_id,death_date", f"A,{died}")
    man.run()
    assert (man.policy("P1")["status"], man.policy("P1")["le_months"]) == (status, None)


def test_a_report_counts_from_when_it_was_received(man):
    before = man.run().value
    header = "insured_id,underwriter,report_date,le_months,received_date"
    man.write("le_reports/b.csv", header, "A,Alder,2023-11-01,20,2024-01-01")
    assert man.run().value == before < 600_000 < man.run("2024-01").value


@pytest.mark.parametrize(
    ("last_due", "maturity", "stops"),
    [(None, "", True), ("2030-01-01", "", True), ("2030-01-01", "2031-01-31", False), ("2039-02-01", "", False)],
)
def test_free_cover_stops_the_run(man, last_due, maturity, stops):
    man.write("policies/a.csv", f"{POLICY},maturity_date", f"P1,A,1000000,2020-02-29,,{maturity}")
    if last_due:
        man.write("premiums/a.csv", "policy_id,due_date,amount", f"P1,{last_due},1000")
    if stops:
        assert "policy P1" in man.problems()[0].cause
    else:
        assert "premium_gap" in codes(man.run())


def test_a_short_schedule_is_enough_for_a_life_unlikely_to_outlive_it(man):
    man.edit("le_reports/a.csv", ",2\n", ",40\n")
    man.write("policies/a.csv", POLICY, "P1,A,1000000,2020-02-29,")
    man.write("premiums/a.csv", "policy_id,due_date,amount", "P1,2030-01-01,1000")
    assert man.run().policies_in_force == 1


def test_a_living_insured_needs_a_report(fund):
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,status", "C,Birch,2020-12-12,retracted")
    assert "insured C" in fund.problems()[0].cause


def test_discounted_cash_flows_are_the_value(fund):
    fund.settings("[valuation]\nservicing_fee = 600")
    fund.write("policies/b.csv", POLICY, "FLOORED,A,100000,2020-06-15,60000")
    summary = fund.run()
    flows = fund.view("cash_flows")
    v = 1.12 ** (-pl.int_range(1, pl.len() + 1) / 12)
    paid = (pl.col("expected_premiums") + pl.col("expected_fees")) * v * 1.12 ** (1 / 12)
    assert fund.policy("FLOORED")["model_value"] < 0
    assert flows.select((pl.col("expected_benefits") * v - paid).sum()).item() == pytest.approx(
        float(summary.value), abs=100 * CENT
    )
    assert flows["scheduled_premiums"].head(12).sum() == pytest.approx(130_000, abs=12 * CENT)
