"""A death is held if anything in its file speaks against it."""

import pytest

from lifeval.tasks.intake.review import review_list
from support.files import loaded, taken_in, write_workbook
from support.funds import FundFolder

AGAINST = [
    ("Decedent", "Marjorie Ash"),
    ("Name of Deceased", '"Ash, Marjorie"'),
    ("Decedent First Name", "Marjorie"),
    ("Insured Name,DOB,Deceased Name", "Al Ash,1940-03-10,Walter Ash"),
    ("Relationship to Insured", "Spouse"),
    ("Who Died", "Wife"),
    ("Verified", "N"),
    ("Deceased", "No"),
    ("Still Alive?", "Y"),
    ("Age at Death", "52"),
    ("Comments", "False positive - insured confirmed alive"),
    ("Notes", "Not yet verified"),
    ("Ignored", "Reported in error"),
]
HARMLESS = [
    ("Decedent", "Mr. Al Ash"),
    ("Insured Name,Deceased Name", 'Al Ash,"ASH, A."'),
    ("Relationship to Insured", "Self"),
    ("Informant,Relationship", "Bea Ash,Spouse"),
    ("Verified", "Y"),
    ("Deceased", "Y"),
    ("Claim Confirmed,Certificate Received", "N,N"),
    ("Age at Death", "83"),
    ("Comments", "Told by his son; spouse is still alive"),
]


def lives(fund, count):
    ids = range(count)
    fund.write(
        "insureds/a.csv",
        "insured_id,birth_date,sex,first_name,last_name",
        *(f"I{each},1940-03-10,M,Al,Ash" for each in ids),
    )
    rows = (f"P{each},I{each},1000000,2020-06-15,30000" for each in ids)
    fund.write("policies/a.csv", "policy_id,insured_id,face_amount,purchase_date,annual_premium", *rows)


@pytest.fixture
def empty(tmp_path):
    return FundFolder.empty(tmp_path / "empty")


def dead(read):
    last = read.records.deaths.sort("reported_date").unique("insured_id", keep="last")
    return set(last.filter(status="confirmed")["insured_id"])


def held(inputs):
    return {each.insured_id for report in review_list(inputs) for each in report.candidates}


def test_a_column_that_speaks_against_a_death_holds_it(empty):
    cases = [*AGAINST, *HARMLESS]
    lives(empty, len(cases))
    empty.settings('[columns.deaths]\nIgnored = "ignore"')
    for at, (header, cells) in enumerate(cases):
        empty.write(
            f"deaths/f{at}x_2023-11.csv", f"Policy #,Date of Death,{header}", f"P{at},2023-11-{at + 1:02},{cells}"
        )
    read = loaded(empty)
    files = {report.file for report in review_list(read.intake.inputs)}
    assert files == {f"inbox/deaths/f{at}x_2023-11.csv" for at in range(len(AGAINST))}
    assert dead(read) == {f"I{at}" for at in range(len(AGAINST), len(cases))}


def test_a_sheet_of_false_positives_kills_nobody_and_questions_a_death_on_record(empty):
    lives(empty, 4)
    header = ["insured_id", "death_date"]
    empty.write("deaths/2023-10.csv", ",".join(header), "I2,2023-10-16")
    stored = taken_in(empty).inputs
    sheets = {
        "Confirmed": [["Deaths, with false positives removed"], header, ["I0", "2023-11-16"]],
        "False Positives": [header, ["I1", "2023-11-16"], ["I2", "2023-10-16"]],
    }
    write_workbook(empty.path("deaths/2023-11.xlsx"), sheets)
    empty.write("deaths/x_2023-11.csv", "insured_id,death_date,status,Note", "I3,2023-11-16,retracted,False positive")
    read = loaded(empty, stored)
    assert held(read.intake.inputs) == {"I1", "I2"}
    assert dead(read) == {"I0", "I2"}

    settled = "I1,2023-11-16,retracted", "I2,2023-10-16,retracted"
    empty.write("deaths/2023-12.csv", "insured_id,death_date,status", *settled)
    read = loaded(empty, read.intake.inputs)
    assert not held(read.intake.inputs)
    assert dead(read) == {"I0"}
