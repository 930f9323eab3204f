"""The `experience` view, against a study made one life and one month at a time."""

import math
import shutil
from collections import Counter, defaultdict
from datetime import date, timedelta

import polars as pl
import pytest

from support import by_hand
from support.funds import DATA, ROOT, FundFolder, codes

MONTH, VALUED = "2025-12", 2025 * 12 + 11
BASIS = by_hand.DEFAULT_BASIS | {"weights": {"Alder": 3}}
SUMS = ["actual_deaths", "expected_deaths", "actual_amount", "expected_amount", "actual_months", "expected_months"]
WHOLE = {"dimension": "all", "basis": "original"}
LIVES = [  # id, birth, sex, smoker, impairment, bought, face, died
    ("A", date(1940, 3, 10), "M", False, "Cancer", date(2020, 6, 15), 1e6, date(2023, 4, 30)),
    ("B", date(1936, 2, 29), "F", True, "cancer", date(2020, 2, 29), 2e6, None),
    ("C", date(1946, 8, 1), "M", False, "", date(2021, 12, 31), 5e5, date(2025, 11, 2)),
    ("D", date(1930, 1, 5), "F", False, "=1+1", date(2025, 3, 1), 3e6, None),
]
REPORTS = [
    ("A", "Alder", date(2020, 3, 20), 2.0),  # A dies in the first month of this report's fourth year.
    ("A", "Alder", date(2023, 9, 1), 9.0),
    ("B", "Alder", date(2019, 7, 2), 3.0),
    ("B", "Birch", date(2020, 1, 31), 1.2),
    ("B", "Birch", date(2022, 5, 5), 0.7),
    ("B", "Alder", date(2024, 10, 5), 4.0),
    ("C", "Birch", date(2022, 2, 14), 6.0),
    ("C", "Birch", date(2025, 10, 14), 20.0),
    ("D", "Alder", date(2022, 1, 9), 1.5),
]
GROUPS = {  # age, sex, smoking, multiplier, impairment
    "A": ("80 to 84", "male", "non-smoker", "200% to 299%", "Cancer"),
    "B": ("80 to 84", "female", "smoker", "200% to 299%", "Cancer"),
    "C": ("75 to 79", "male", "non-smoker", "500% and over", "not stated"),
    "D": ("95 and over", "female", "non-smoker", "150% to 199%", "=1+1"),
}
FACES = [
    (1e6, "500,000 to under 1,000,000"),
    (2e6, "1,000,000 to under 2,000,000"),
    (5e6, "2,000,000 to under 5,000,000"),
]


def four_lives(folder, experience):
    fund = FundFolder.empty(folder)
    fund.settings(
        f"[mortality]\nweights = {{ Alder = 3 }}\n[credibility]\nmethod = 'bayes'\n[experience]\n{experience}"
    )
    fund.write(
        "insureds/a.csv", "insured_id,birth_date,sex,smoker,impairment", *(",".join(map(str, x[:5])) for x in LIVES)
    )
    fund.write(
        "policies/a.csv",
        "policy_id,insured_id,purchase_date,face_amount,annual_premium",
        *(f"P{x[0]},{x[0]},{x[5]},{x[6]},0" for x in LIVES),
    )
    fund.write(
        "le_reports/a.csv", "insured_id,underwriter,report_date,multiplier", *(",".join(map(str, x)) for x in REPORTS)
    )
    fund.write("deaths/a.csv", "insured_id,death_date", *(f"{x[0]},{x[7]}" for x in LIVES if x[7]))
    fund.run(MONTH)
    return fund


def months_of(row, alpha, later=False, underwriter=None):
    """Each month of a life's window: the month, the year of its report, its hazard, and its actual and expected."""
    life = dict(zip(("insured_id", "birth_date", "sex", "smoker"), row, strict=False))
    reports = [
        {"insured_id": who, "underwriter": by, "report_date": day, "multiplier": m, "le_months": None}
        for who, by, day, m in REPORTS
        if who == row[0] and underwriter in (None, by)
    ]
    starts = [by_hand.month(report["report_date"]) + 1 for report in reports]
    entry, died = max(by_hand.month(row[5]) + 1, min(starts)), by_hand.month(row[7]) if row[7] else math.inf
    newest, alive, hazards = max(start for start in starts if start <= entry), 1.0, None
    for now in range(entry, VALUED + 1):
        if now == entry or (later and now in starts and now <= died):
            hazards = iter(by_hand.hazards(life, reports, now, alpha, BASIS))
        hazard = next(hazards)
        q = 1 - math.exp(-hazard)
        deaths = [now == died, q * (now <= died)]
        months = [(now < died) + (now == died) / 2, alive * (1 - q / 2)]
        alive *= 1 - q
        figures = dict(zip(SUMS, [*deaths, *(row[6] * each for each in deaths), *months], strict=True))
        yield now, (now - newest) // 12 + 1, hazard, figures


def by_loops(alpha, later=False):
    totals = defaultdict(Counter)
    for row in LIVES:
        face = next(label for below, label in FACES if row[6] < below)
        for now, year, _, figures in months_of(row, alpha, later):
            groups = zip(("age", "sex", "smoking", "multiplier", "impairment"), GROUPS[row[0]], strict=True)
            for key in [
                ("all", "all"),
                ("duration", f"year {year}"),
                ("calendar_year", str(now // 12)),
                ("face_amount", face),
                *groups,
            ]:
                totals[key].update(figures)
    return totals


def whole(fund, includes_unreported=False, month=MONTH):
    return fund.view("experience", month).filter(**WHOLE, includes_unreported=includes_unreported).row(0, named=True)


@pytest.mark.parametrize("later", [False, True])
def test_every_bucket_on_both_bases(tmp_path, later):
    fund = four_lives(tmp_path / "fund", f"use_later_reports = {str(later).lower()}")
    portfolio = fund.view("portfolio_values", MONTH).row(0, named=True)
    assert abs(portfolio["alpha_applied"] - 1) > 0.01
    assert portfolio["expected_deaths"] == pytest.approx(by_loops(1, later)["all", "all"]["expected_deaths"])
    rows = fund.view("experience", MONTH).filter(pl.col("dimension") != "underwriter", includes_unreported=False)
    for basis, expected in (("original", by_loops(1)), ("adjusted", by_loops(portfolio["alpha_applied"], later))):
        found = {(row["dimension"], row["bucket"]): row for row in rows.filter(basis=basis).iter_rows(named=True)}
        assert found.keys() == expected.keys()
        for key, row in found.items():
            for name in SUMS:
                assert row[name] == pytest.approx(expected[key][name], abs=0.011 if "amount" in name else 1e-9)


def test_a_blended_life_is_split_between_its_underwriters(tmp_path):
    rows = four_lives(tmp_path / "fund", "").view("experience", MONTH)
    birch = rows.filter(bucket="Birch", basis="original", includes_unreported=False).row(0, named=True)

    def total(life, name, underwriter=None):
        months = months_of(LIVES[life], 1, underwriter=underwriter)
        return sum(hazard if name == "hazard" else figures[name] for _, _, hazard, figures in months)

    assert birch["actual_months"] == total(2, "actual_months") + total(1, "actual_months") / 4
    for name, own, tolerance in (("expected_deaths", "hazard", 1e-9), ("expected_months", "expected_months", 1e-5)):
        share = total(1, own, "Birch") / (total(1, own, "Birch") + 3 * total(1, own, "Alder"))
        assert birch[name] == pytest.approx(total(2, name) + share * total(1, name), rel=tolerance)


def test_unreported_deaths_on_an_assumed_delay(tmp_path):
    fund = four_lives(tmp_path / "fund", "assumed_delay_months = 3\nallow_for_unreported = true")
    months = [(now, figures) for row in LIVES for now, _, _, figures in months_of(row, 1)]
    missing = [(now, figures["expected_deaths"] * 0.75 ** (VALUED - now + 1)) for now, figures in months]
    heard = sum(figures["expected_deaths"] for _, figures in months) - sum(each for _, each in missing)
    portfolio, without, row = fund.view("portfolio_values", MONTH).row(0, named=True), whole(fund), whole(fund, True)
    assert portfolio["expected_deaths"] == pytest.approx(heard)
    assert (without["actual_deaths"], without["delay_source"], row["delay_source"]) == (2, None, "assumed")
    assert row["actual_deaths"] == pytest.approx(2 + 2 / heard * sum(each for _, each in missing))
    # Garwood's 95% limits for a count of 2.
    assert (row["ae_lower"], row["ae_ratio"], row["ae_upper"]) == pytest.approx(
        (0.24221 / heard, 2 / heard, 7.22469 / heard), rel=1e-5
    )
    assert row["actual_months"] < without["actual_months"]
    assert "assumed_delay" in fund.view("warnings", MONTH)["code"]


def late_fund(folder, reported):
    """Sixty lives, of whom one dies on the 10th of each month from 2021-01 to 2023-06."""
    fund, ids = FundFolder.empty(folder), range(60)
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", *(f"{n},1935-01-01,M" for n in ids))
    header = "policy_id,insured_id,purchase_date,face_amount,annual_premium"
    fund.write("policies/a.csv", header, *(f"{n},{n},2020-01-01,1000,0" for n in ids))
    header = "insured_id,underwriter,report_date,multiplier"
    fund.write("le_reports/a.csv", header, *(f"{n},Alder,2019-12-01,3" for n in ids))
    died = [date(2021 + n // 12, n % 12 + 1, 10) for n in range(30)]
    header = "insured_id,death_date,reported_date"
    fund.write("deaths/a.csv", header, *(f"{n},{day},{reported(day)}" for n, day in enumerate(died)))
    return fund


@pytest.mark.parametrize(("cutoff_days", "lag_months"), [(0, 3), (5, 3), (20, 2), (51, 1), (200, 0)])
def test_allowing_for_a_fixed_delay_is_the_same_as_a_lag(tmp_path, cutoff_days, lag_months):
    """Every death is reported on the 15th, three months on."""
    fund = late_fund(tmp_path / "fund", lambda day: (day + timedelta(days=92)).replace(day=15))
    figures = []
    for setting in (f"lag_months = {lag_months}", "allow_for_unreported = true"):
        fund.settings(f"[valuation]\ncutoff_days = {cutoff_days}\n[experience]\n{setting}")
        assert not {"reporting_delay", "assumed_delay"} & codes(fund.run("2023-06"))
        columns = ["expected_deaths", "tail_probability", "haircut", "alpha", "alpha_se", "value"]
        figures.append(fund.view("portfolio_values", "2023-06").select(columns).row(0))
    assert figures[1] == pytest.approx(figures[0], rel=1e-9)
    assert whole(fund, True, "2023-06")["delay_source"] == "fund"


def test_history_loaded_at_once_is_not_taken_for_the_funds_delay(tmp_path):
    fund = late_fund(tmp_path / "fund", lambda _: date(2023, 6, 30))
    fund.run("2023-06")
    assert whole(fund, True, "2023-06")["delay_source"] == "assumed"


@pytest.fixture(scope="module")
def worked_rows(tmp_path_factory):
    fund = FundFolder(shutil.copytree(DATA / "worked-fund", tmp_path_factory.mktemp("study") / "fund"))
    fund.run(MONTH)
    return fund.query("FROM experience ORDER BY bucket_order")


def test_each_dimension_adds_up_to_the_whole_fund(worked_rows):
    for _, rows in worked_rows.group_by("basis", "includes_unreported"):
        totals = rows.group_by("dimension", maintain_order=True).agg(pl.sum(*SUMS)).drop("dimension")
        assert totals.height == 10
        assert totals.select("actual_amount", "expected_amount").n_unique() == 1
        for row in totals.cast(pl.Float64).rows():
            assert row == pytest.approx(totals.cast(pl.Float64).row(0), rel=1e-12)


def test_intervals_hold_their_ratios_and_buckets_sort(worked_rows):
    for ae in ("ae", "ae_amount"):
        assert worked_rows.select(pl.col(f"{ae}_ratio").is_between(f"{ae}_lower", f"{ae}_upper")).to_series().all()
    multipliers = worked_rows.filter(dimension="multiplier")["bucket"].unique(maintain_order=True).to_list()
    assert multipliers[:2] + multipliers[-1:] == ["under 100%", "100% to 149%", "500% and over"]


@pytest.mark.parametrize("month", ["2020-01", "2020-06"])
def test_a_fund_with_no_exposure_has_only_its_whole_rows(fund, month):
    fund.settings("[experience]\nallow_for_unreported = true\nuse_later_reports = true")
    fund.run(month)
    rows = fund.view("experience", month).select("bucket", "actual_deaths", "expected_amount", "ae_ratio")
    assert rows.rows() == [("all", 0, 0, None)] * 4


def test_the_guides_query_shows_the_bases_side_by_side(tmp_path):
    query = (ROOT / "docs" / "experience.md").read_text(encoding="utf-8").split("```")[1].removeprefix("sql")
    rows = four_lives(tmp_path / "fund", "").query(query)
    assert rows.row(0)[:4] == ("all", "all", 2, pytest.approx(2 / by_loops(1)["all", "all"]["expected_deaths"]))
    assert not rows.select("dimension", "bucket").is_duplicated().any()
    assert rows["adjusted"].null_count() == 0
