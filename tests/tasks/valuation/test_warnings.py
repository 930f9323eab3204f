"""Each warning appears where it bites, and not otherwise."""

import pytest

from support.funds import codes

REPORT = "insured_id,underwriter,report_date,le_months,multiplier"
DEATH = "insured_id,death_date,reported_date,status,source"
BAYES = "[credibility]\nmethod = 'bayes'"


@pytest.mark.parametrize(
    ("code", "file", "lines"),
    [
        ("death_after_cutoff", "deaths/a.csv", [DEATH, "A,2023-12-01,2024-01-05,,"]),
        ("retraction_after_cutoff", "deaths/a.csv", [DEATH, "A,2023-12-01,,,", "A,2023-12-01,2024-02-01,retracted,"]),
        ("reporting_delay", "deaths/a.csv", [DEATH, "A,2023-01-01,2023-04-05,,"]),
        ("death_dates_disagree", "deaths/a.csv", [DEATH, "A,2023-01-01,2023-01-05,,X", "A,2023-01-02,2023-01-06,,Y"]),
        ("death_partly_retracted", "deaths/a.csv", [DEATH, "A,2023-01-01,,,X", "A,2023-01-01,2023-02-01,retracted,Y"]),
        ("le_corrected_twice", "le_reports/b.csv", [REPORT, "A,Alder,2023-06-01,110,"]),
        ("multiplier_below_one", "le_reports/b.csv", [REPORT, "A,Alder,2020-03-20,,0.8"]),
        ("unusual_multiplier", "le_reports/b.csv", [REPORT, "A,Alder,2020-03-20,8,"]),
        ("doubtful_age", "insureds/b.csv", ["insured_id,birth_date,sex", "C,1915-01-01,M"]),
    ],
)
def test_a_row_brings_a_warning(fund, code, file, lines):
    fund.settings(BAYES)
    assert code not in codes(fund.run())
    fund.write(file, *lines)
    assert code in codes(fund.run())


def test_a_header_alone_says_that_nobody_died(fund):
    assert "no_death_file" in codes(fund.run())
    fund.write("deaths/deaths_2023-12.csv", "insured_id,death_date")
    assert "no_death_file" not in codes(fund.run())
    assert "no_death_file" not in fund.view("warnings")["code"]
    assert "no_death_file" in codes(fund.run("2024-01"))


def test_a_report_is_stale_once_it_is_over_three_years_old(fund):
    assert "stale_le_report" not in codes(fund.run("2023-03"))
    assert [each.subject for each in fund.run("2023-04").warnings if each.code == "stale_le_report"] == ["A"]


def test_a_shortened_le_is_not_said_to_be_corrected_twice(fund):
    fund.settings(BAYES)
    fund.write("le_reports/b.csv", REPORT, "A,Alder,2023-06-01,30,")
    assert "le_corrected_twice" not in codes(fund.run())


def test_the_study_lag_answers_the_reporting_delay(fund):
    fund.settings("[experience]\nlag_months = 3")
    fund.write("deaths/a.csv", DEATH, "A,2023-01-01,2023-04-05,,")
    assert "reporting_delay" not in codes(fund.run())


def test_a_haircut_outside_alphas_interval(worked):
    assert "alpha_outside_interval" in codes(worked.run("2025-12")) - codes(worked.run("2021-06"))


def test_a_haircut_that_cannot_reach_the_tolerance(fund):
    fund.settings("[credibility]\ntolerance = 0.9")
    summary = fund.run()
    assert summary.haircut == 1
    assert "haircut_at_limit" in codes(summary)


def test_a_weight_for_an_unknown_underwriter(fund):
    fund.settings("[mortality]\nweights = { Aldr = 2 }")
    assert "unused_weight" in codes(fund.run())


def test_later_reports_answer_the_double_correction(fund):
    fund.settings(f"{BAYES}\n[experience]\nuse_later_reports = true")
    fund.write("le_reports/b.csv", REPORT, "A,Alder,2023-06-01,110,")
    summary = fund.run()
    assert summary.alpha_bayes < 1
    assert "le_corrected_twice" not in codes(summary)
