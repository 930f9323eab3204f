"""Premiums by calendar or policy year are spread evenly over their months."""

from datetime import date

import pytest

from support.files import rows_of, write_workbook

TAPE, ROW = "Policy,Face,Purchased,DOB,Sex", "P,2000,2024-03-15,1941-04-23,M"


def monthly(year, month, *amounts):
    """Twelve months at each amount."""
    first = 12 * year + month - 1
    return [(date((first + n) // 12, (first + n) % 12 + 1, 1), amounts[n // 12]) for n in range(12 * len(amounts))]


def schedule(contents):
    return rows_of(contents, "premiums", "due_date", "amount")


def starts(value):
    return f'[input.year_1_starts]\n"a.*" = "{value}"'


@pytest.mark.parametrize("pattern", ["{}", "Premium {}", "{} Annual Premium", "CY{}", "prem_{}", "Premium {} ($)"])
def test_calendar_years(read, pattern):
    years = f"{pattern.format(2026)},{pattern.format(2025)}"
    assert schedule(read("tapes", f"{TAPE},{years}", f"{ROW},2400,1200")) == monthly(2025, 1, 100, 200)
    assert schedule(read("premiums", f"Policy,{years},Total", "P,2400,1200,3600")) == monthly(2025, 1, 100, 200)


def test_years_down_a_column(read):
    expected = monthly(2025, 1, 100, 200)
    assert schedule(read("premiums", "Policy,Year,Annual Premium", "P,2025,1200", "P,2026,2400")) == expected
    assert schedule(read("premiums", "Year,P", "2025,1200", "2026,2400")) == expected
    numbered = "Policy,Policy Year,Premium", "P,1,1200", "P,2,2400"
    assert schedule(read("premiums", *numbered, settings=starts("2025-01"))) == expected
    assert "year_1_starts" in read("premiums", *numbered).problems[0].cause


def test_months_then_quarters_then_years(read):
    contents = read("premiums", "Policy,Aug-25,Sep-25,2025,Q4 2025,2026", "P,7,8,45,30,1200")
    expected = [(date(2025, month, 1), amount) for month, amount in zip(range(8, 13), (7, 8, 10, 10, 10), strict=True)]
    assert schedule(contents) == expected + monthly(2026, 1, 100)
    assert '"2025" = "ignore"' in contents.warnings[0].message


@pytest.mark.parametrize(
    ("title", "column", "setting", "first"),
    [
        ("Tape", "Issued", starts("2025-07"), (2026, 7)),
        ("Tape", "Issued", starts("Issued"), (2009, 9)),
        ("Tape", "Issued", starts("purchase_date"), (2025, 3)),
        ("Tape", "Premium Start Date", "", (2009, 9)),
        ("Year 1 begins March 2025", "Issued", "", (2026, 3)),
    ],
)
def test_policy_years_count_from_a_start_that_is_given(read, title, column, setting, first):
    contents = read("tapes", title, f"{TAPE},{column},Year 2,Yr 3", f"{ROW},9/30/2008,1200,2400", settings=setting)
    assert schedule(contents) == monthly(*first, 100, 200)


def test_the_start_is_never_guessed(read):
    lines = f"{TAPE},Issued,Year 1,Year 2", f"{ROW},,1200,2400"
    assert '[input.year_1_starts], set "a.csv" =' in read("tapes", "As of 2024-12-31", *lines).problems[0].cause
    assert "neither a month nor a header" in read("tapes", *lines, settings=starts("soon")).problems[0].cause
    assert "no one date" in read("tapes", *lines, settings=starts("Issued")).problems[0].cause


@pytest.mark.parametrize(
    ("name", "title", "is_read"),
    [("Premiums", "", True), ("Sheet2", "Projected premiums", True), ("Sheet2", "", False), ("NDB", "", False)],
)
def test_a_sheet_of_years_is_of_premiums_only_if_something_says_so(tmp_path, read, name, title, is_read):
    sheets = {"Tape": [TAPE.split(","), ROW.split(",")], name: [[title], ["Policy", 2025, 2026], ["P", 1200, 2400]]}
    write_workbook(tmp_path / "a.xlsx", sheets)
    contents = read("tapes", tmp_path / "a.xlsx")
    assert not contents.problems
    assert any(table.kind.name == "premiums" for table in contents.tables) == is_read
    assert [each.code for each in contents.warnings] == ([] if is_read else ["sheet_not_read"])
