"""The methods in a fund's valuation, and `lifeval prices`."""

import json

import numpy as np
import pytest

from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.valuation.valuation import value_month
from lifeval.tasks.warehouse.opening import reading
from support.funds import CENT, codes, lifeval, places

REPORT = "insured_id,underwriter,report_date"


def printed(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize("fit", ["rate", "accelerated", "min-kl"])
def test_the_worked_fund_with_each_fit(worked, fit):
    worked.settings(f'[mortality]\nfit = "{fit}"')
    summary = worked.run("2025-12")
    assert summary.alpha_lower < summary.alpha < summary.alpha_upper < 1.5
    assert summary.value_mle < summary.value_bayes < summary.value_unadjusted
    prices = printed(worked.command("prices", "--json", "--fuzzy-rate", "0.1,0.12,0.14"))
    assert prices["probabilistic"] == pytest.approx(float(summary.value), abs=CENT)
    assert prices["stochastic"] == pytest.approx(prices["probabilistic"], abs=4 * prices["stochastic_se"])
    cuts = prices["fuzzy"]["probabilistic"]
    assert np.diff([each["lower"] for each in cuts]).max() < 0 < np.diff([each["upper"] for each in cuts]).min()


def test_a_snapshot_is_reproduced_with_its_files_gone(fund):
    table = fund.folder / "table.csv"
    table.write_text("age,rate\n" + "".join(f"{age},{min(1e-5 * 1.11**age, 1)}\n" for age in range(40, 115)))
    fund.settings(
        '[mortality]\ntable = "table.csv"\nimprovement = "lee-carter"\nimprovement_from = 2010\n'
        "severity_ratios = { grave = 4, mild = 1.5 }"
    )
    fund.write("le_reports/b.csv", f"{REPORT},severity", "A,Cedar,2023-12-20,grave")
    fund.run()
    assert not fund.run().is_new_version
    table.unlink()
    with reading(Fund.at(fund.folder)) as warehouse:
        snapshot, archive = find_snapshot(warehouse, None), Archive(warehouse)
        assumptions = archive.assumptions(snapshot)
        assert results_hash(value_month(archive.book(snapshot), assumptions).results) == snapshot.results_hash
    assert len(assumptions.rates["lee_carter.walk"]) == 6


def test_a_severity_values_a_life_on_its_levels_table(fund):
    fund.settings('[mortality]\nseverity_ratios = { grave = 9, mild = 2 }\n[credibility]\nmethod = "none"')
    fund.write("le_reports/b.csv", f"{REPORT},severity", "A,Cedar,2023-12-20,severe")
    assert places(fund.problems()) == {("le_reports/b.csv", 2, "severity")}
    fund.edit("le_reports/b.csv", "severe", "grave")
    fund.run()
    with reading(Fund.at(fund.folder)) as warehouse:
        rates = Archive(warehouse).assumptions(find_snapshot(warehouse, None)).rates["male_nonsmoker.severity"][1, 84:]
    assert fund.policy("P1")["le_months"] == pytest.approx(0.5 + np.repeat((1 - rates) ** (1 / 12), 12).cumprod().sum())


def test_min_kl_reads_the_reports_further_columns(fund):
    header = f"{REPORT},le_months,median_le_months,le_sd_months,survival_date,survival_probability"
    fund.write("le_reports/b.csv", header, "A,Cedar,2023-12-20,80,75,40,2026-12-15,0.85")
    assert "report_facts_unused" in codes(fund.run())
    fund.settings('[mortality]\nfit = "min-kl"\n[credibility]\nmethod = "none"')
    assert "report_facts_unused" not in codes(fund.run())
    flags = "--age 84 --sex M --face 1e6 --annual-premium 30000 --fit min-kl --le 80 --median-le 75 --le-sd 40"
    quote = printed(lifeval("quote", *flags.split(), "--survival", "36,0.85", "--json"))
    assert fund.policy("P1")["le_months"] == pytest.approx(80)
    assert fund.policy("P1")["value"] == pytest.approx(quote["probabilistic"], abs=CENT)

    fund.write("le_reports/c.csv", header, "B,Cedar,2023-12-20,40,90,,,", "C,Cedar,2023-12-20,80,,,2026-12-15,")
    problems = fund.problems()
    assert places(problems) == {("le_reports/c.csv", 2, "le_months"), ("le_reports/c.csv", 3, "survival_probability")}
    assert "cannot all hold" in problems[0].cause


@pytest.mark.parametrize("month", ["2020-06", "2023-12"])
def test_a_least_haircut_holds_with_or_without_exposure(fund, month):
    fund.settings("[credibility]\nhaircut_min = 0.25")
    summary = fund.run(month)
    assert (summary.haircut, "haircut_paced" in codes(summary)) == (0.25, True)
    assert summary.value < summary.value_unadjusted


def test_one_table_for_both_sexes_is_warned_of(fund):
    fund.settings("[mortality]\ntable = 518")
    assert "one_table_for_all" in codes(fund.run())


def test_surrender_values_and_the_irr_of_a_purchase(fund):
    fund.settings('[valuation]\ndiscount_rate = 0.15\n[credibility]\nmethod = "none"')
    fund.run("2020-06")
    paid = fund.policy("P1", "2020-06")["value"]
    fund.settings("")
    fund.write(
        "policies/b.csv",
        "policy_id,insured_id,face_amount,purchase_date,purchase_price,surrender_value,share",
        f"P1,A,1000000,2020-06-15,{paid},900000,1",
        "P2,B,2000000,2021-01-05,,900000,0.01",
        "P3,A,500000,2019-01-05,90000,,1",
    )
    fund.write(
        "policies/c.csv", "policy_id,insured_id,face_amount,purchase_date,annual_premium", "P3,A,500000,2019-01-05,0"
    )
    fund.edit("policies/b.csv", "900000,0.01", "100000,0.01")
    flagged = [each.subject for each in fund.run().warnings if each.code == "below_surrender_value"]
    assert flagged == ["P1"]
    first, second, before_any_report = printed(fund.command("prices", "--json"))["policies"]
    assert first["purchase_irr"] == pytest.approx(0.15, abs=1e-7)
    assert (first["below_surrender_value"], second["below_surrender_value"]) == (True, False)
    assert (second["surrender_value"], second["purchase_irr"], before_any_report["purchase_irr"]) == (1000, None, None)
    assert "15.00%   below surrender value" in fund.command("prices", "--policy", "P1").stdout
    assert fund.command("prices", "--policy", "P9").exit_code == 2
    assert printed(fund.command("prices", "--json", "--month", "2020-06"))["probabilistic"] == paid


def test_a_price_held_at_the_floor_has_no_sampling_error(fund):
    fund.edit("policies/a.csv", "40000", "900000")
    fund.run()
    prices = printed(fund.command("prices", "--json"))
    kept, floored = prices["policies"]
    assert (floored["stochastic"], floored["stochastic_se"]) == (0, 0)
    assert prices["stochastic_se"] == kept["stochastic_se"] > 0
