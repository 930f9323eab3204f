"""What is said twice, or in two forms, must not lose a death, add a policy or pass without effect unremarked."""

from datetime import date

import pytest

from lifeval.schemas.errors import InputError
from lifeval.schemas.months import parse_month
from lifeval.tasks.intake.death_dates import month_in_name
from lifeval.tasks.records.deaths import known_deaths
from support.files import loaded
from support.funds import places

DEATH = "insured_id,death_date"
STATUS = f"{DEATH},status"
POLICY = "policy_id,insured_id,face_amount,purchase_date"
REPORT = "insured_id,underwriter,report_date"
PREMIUM = "policy_id,due_date,amount"
DIED = ("deaths/d_2023-09.csv", DEATH, "A,2023-09-05")
RETRACTED = ("deaths/d_2023-10.csv", STATUS, "A,2023-09-05,retracted")


def after(fund, *files):
    """The fund once the last file has arrived, a run later than the others."""
    for file in files[:-1]:
        fund.write(*file)
    stored = loaded(fund).intake.inputs
    fund.write(*files[-1])
    return loaded(fund, stored)


def dead(read):
    return sorted(known_deaths(read.records.deaths, date.max).rows())


@pytest.mark.parametrize(
    ("earlier", "died", "first_heard"),
    [
        ([DIED], date(2023, 9, 5), date(2023, 9, 30)),
        ([DIED, RETRACTED], date(2023, 9, 5), date(2023, 12, 31)),
        ([DIED], date(2023, 11, 2), date(2023, 12, 31)),
    ],
)
def test_a_cumulative_list_does_not_lengthen_the_reporting_delay(fund, earlier, died, first_heard):
    read = after(fund, *earlier, ("deaths/d_2023-12.csv", DEATH, f"A,{died}", "B,2023-12-01"))
    assert dead(read)[0] == ("A", died, first_heard)


def test_dismissing_a_candidate_leaves_her_earlier_death(fund):
    read = after(
        fund,
        ("deaths/d_2022-09.csv", DEATH, "B,2022-09-05"),
        ("deaths/d_2023-11.csv", "policy_id,death_date", "P2,2023-11-03"),
        ("deaths/d_2023-12.csv", STATUS, "B,2023-11-03,retracted", "C,2023-11-03,confirmed"),
    )
    assert [row[:2] for row in dead(read)] == [("B", date(2022, 9, 5)), ("C", date(2023, 11, 3))]
    assert read.records.lasting_warnings.is_empty()
    assert dead(after(fund, ("deaths/d_2024-01.csv", STATUS, "C,2023-11-03,retracted"))) == dead(read)[:1]


@pytest.mark.parametrize(
    ("files", "warnings"),
    [
        ([DIED, RETRACTED], []),
        ([DIED, RETRACTED, ("deaths/certificate.csv", STATUS, "A,2023-09-05,confirmed")], ["death_stays_retracted"]),
        ([DIED, RETRACTED, ("deaths/e_2023-10.csv", DEATH, "A,2023-10-20")], ["death_stays_retracted"]),
        (
            [DIED, ("deaths/e_2023-11.csv", f"{STATUS},source", "A,2023-09-05,retracted,", "A,2023-11-02,,Carrier")],
            ["death_stays_retracted"],
        ),
        (
            [DIED, ("deaths/r.csv", f"{STATUS},reported_date", "A,2023-09-05,retracted,2023-09-20")],
            ["retraction_outranked"],
        ),
        ([("le_reports/a.csv", f"{REPORT},le_months", "A,Alder,2020-02-20,100")], ["old_row_stands"]),
        ([("policies/a.csv", POLICY, "P7,A,1000000,2020-06-15")], ["old_row_stands"]),
        ([("policies/a.csv", POLICY, "P7,A,1000000,2023-06-15")], []),
        ([("policies/b.csv", f"{POLICY},DOD", "P1,A,1000000,2020-06-15,2023-01-05")], ["column_not_used"]),
        ([("le_reports/b.csv", f"{REPORT},multiplier", "A,Alder,2020-03-20,3")], ["multiplier_not_used"]),
        (
            [
                ("premiums/a.csv", f"{PREMIUM},status", "P1,2024-01-01,5,retracted"),
                ("premiums/b.csv", PREMIUM, "P1,2024-01-01,6"),
            ],
            ["stays_retracted"],
        ),
        (
            [
                ("premiums/a.csv", PREMIUM, "P1,2024-01-01,5", "P1,2024-02-01,5"),
                ("premiums/b.csv", PREMIUM, "P1,2024-02-01,5", "P1,2024-03-01,5"),
            ],
            ["schedule_starts_later"],
        ),
    ],
)
def test_a_row_that_does_not_do_what_it_seems_to_is_warned_of(fund, files, warnings):
    assert [notice.code for notice in after(fund, *files).intake.warnings] == warnings


@pytest.mark.parametrize(("stored", "given"), [("Q1", "q1"), ("AB-12", "AB 12"), ("1001", "1001.0")])
def test_a_respelt_id_does_not_add_a_policy(fund, stored, given):
    first, second = (f"{name},A,5000,2020-06-15" for name in (stored, given))
    with pytest.raises(InputError) as raised:
        after(fund, ("policies/b.csv", POLICY, first), ("policies/c.csv", POLICY, second))
    assert places(raised.value.problems) == {("policies/c.csv", 2, "policy_id")}
    fund.write("policies/c.csv", POLICY, first, second)
    assert loaded(fund).records.policies.height == 4


def test_a_tape_may_list_a_couple_the_other_way_round(fund):
    header = "Policy,Face,Purchase Date,DOB 1,Sex 1,DOB 2,Sex 2,DOD 1"
    read = after(fund, ("tapes/t.csv", header, "P2,2000000,2021-01-05,1936-01-31,M,1938-07-01,F,2023-01-05"))
    assert read.records.insureds["sex"].to_list() == ["M", "F", "M"]
    assert [row[0] for row in dead(read)] == ["C"]


def test_a_mean_corrects_a_median(fund):
    median = ("le_reports/b.csv", f"{REPORT},LE50", "A,Alder,2020-03-20,90")
    read = after(fund, median, ("le_reports/c.csv", f"{REPORT},Mean LE", "A,Alder,2020-03-20,95"))
    assert read.records.reports.select("le_months", "le_type").row(0) == (95, "mean")


def test_a_death_in_the_future_is_refused(fund):
    fund.write("deaths/d.csv", DEATH, f"A,{date.today().year + 9}-11-05")
    assert places(fund.problems()) == {("deaths/d.csv", 2, "death_date")}


def test_a_servicers_own_words_are_understood(fund):
    nobody = ("deaths/d_2023-10.csv", DEATH, "No deaths reported this month")
    read = after(fund, nobody, ("deaths/d_2023-11.csv", STATUS, "A,2023-11-05,Deceased"))
    assert [row[0] for row in dead(read)] == ["A"]
    assert parse_month("2023-10") in read.records.months_with_death_file


@pytest.mark.parametrize(
    ("name", "month"),
    [("d 11-2023", "2023-11"), ("d_2023_Nov", "2023-11"), ("d_05-11-2023", None), ("batch_12_2023-11", "2023-11")],
)
def test_the_month_in_a_name(name, month):
    assert month_in_name(f"{name}.csv") == (month and parse_month(month))
