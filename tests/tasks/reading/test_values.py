"""A cell gives the right value or a problem that names the cause: never a wrong value, and never a crash."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

POLICY = "policy_id|insured_id|face_amount|purchase_date"
REPORT = "insured_id|underwriter|report_date"


def column(contents, name):
    assert not contents.problems
    return contents.tables[0].rows[name].to_list()


def causes(contents):
    return " ".join(problem.cause for problem in contents.problems)


def births(*cells):
    return "insureds", "id|sex|DOB", *(f"L{number}|M|{cell}" for number, cell in enumerate(cells))


def faces(*cells):
    return "policies", POLICY, *(f"P{number}|A|{cell}|2020-01-01" for number, cell in enumerate(cells))


def figures(header, *cells):
    return "le_reports", f"{REPORT}|{header}", *(f"L{number}|U|2020-01-01|{cell}" for number, cell in enumerate(cells))


def test_the_files_other_dates_settle_the_order_and_then_the_setting(read):
    month_first = '[input]\ndate_order = "month_first"'
    assert column(read(*births("01/02/1940", "13/02/1940"), settings=month_first), "birth_date")[0] == date(1940, 2, 1)
    assert column(read(*births("01/02/1940"), settings=month_first), "birth_date") == [date(1940, 1, 2)]
    assert "date_order" in causes(read(*births("01/02/1940")))
    assert "all one way" in causes(read(*births("01/02/1940", "13/02/1940", "02/13/1940")))
    assert "date_order" in causes(read(*births("25-03-04")))


@pytest.mark.parametrize("cell", ["1940", "02/30/1940", "March 1940", "400310", "1940-13-01", "١٩٤٠-01-01", "#REF!"])
def test_what_is_no_date(read, cell):
    assert [(each.row, each.value) for each in read(*births(cell)).problems] == [(2, cell)]


def test_a_birth_year_of_two_digits_is_in_the_last_century(read):
    assert column(read(*births("3 Mar 25", "3-Mar-49")), "birth_date") == [date(1925, 3, 3), date(1949, 3, 3)]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["250,000"], 250_000),
        (["250.000", "1.000.000"], 250_000),
        (["250.125", "7.5"], 250.125),
        (["1 000 000,50 €"], 1_000_000.5),
        (["USD 1'000'000"], 1e6),
        (["1.5E+06"], 1.5e6),
        (["250.000"], "decimal_mark"),
        (["1,000", "1,5", "1.5"], "decimal_mark"),
        (["1,00,000"], "not a number"),
        (["1.5M"], 1.5e6),
        (["$1.1 million"], 1.1e6),
        (["750k"], 750_000),
        (["1.5B"], "not a number"),
        (["1,250k"], "decimal_mark"),
        (["12%"], "not a number"),
        (["($5.00)"], "above 0"),
        (["$5", "€5"], "one currency"),
    ],
)
def test_amounts(read, cells, expected):
    contents = read(*faces(*cells))
    assert expected in causes(contents) if isinstance(expected, str) else column(contents, "face_amount")[0] == expected


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("multiplier", ["2.5", "250%", "25x", "30"], [2.5, 2.5, 25, 30]),
        ("multiplier", ["250", "85"], [2.5, 0.85]),
        ("Mortality Rating (%)", ["85"], [0.85]),
        ("multiplier", ["40"], [40]),
        ("multiplier", ["85"], "% sign"),
        ("multiplier", ["250", "2.5"], "below 100"),
        ("multiplier", ["1,125"], "decimal_mark"),
    ],
)
def test_multipliers(read, header, cells, expected):
    contents = read(*figures(header, *cells))
    assert expected in causes(contents) if isinstance(expected, str) else column(contents, "multiplier") == expected


def test_le50_is_a_median_and_years_need_the_header_or_the_cell_to_say_so(read):
    contents = read(*figures("LE50 (years)", "8.5"))
    assert (column(contents, "le_months"), column(contents, "le_type")) == ([102], ["median"])
    assert column(read(*figures("LE", "8.5 years", "8.5")), "le_months") == [102, 8.5]
    assert column(read(*figures("LE (yrs)", "8.5 years", "8.5", "90 mos")), "le_months") == [102, 102, 90]


def test_a_median_stands_beside_a_mean_or_in_its_place(read):
    rows = read(*figures("Mean LE|LE50", "90|85", "|70")).tables[0].rows
    assert rows.select("le_months", "median_le_months", "le_type").rows() == [(90, 85, "mean"), (70, None, "median")]


def test_a_header_with_a_percent_sign(read):
    assert column(read("policies", f"{POLICY}|Share %", "P|A|5|2020-01-01|40"), "share") == [0.4]
    assert "% sign" in causes(read("policies", f"{POLICY}|Share %", "P|A|5|2020-01-01|0.4"))


DATE_PATTERNS = [
    "%Y-%m-%d",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%y",
    "%m-%d-%y",
    "%Y%m%d",
    "%m%d%Y",
    "%d%b%Y",
    "%A, %B %d, %Y",
]


@settings(max_examples=80)
@given(
    st.lists(st.dates(date(1901, 1, 1), date(1999, 12, 31)), min_size=1, max_size=4),
    st.sampled_from(DATE_PATTERNS),
    st.sampled_from(["", " 00:00:00", " 3:15 PM"]),
)
def test_any_dates_are_right_or_refused_for_their_order(read, days, pattern, time):
    contents = read(*births(*(f"{day:{pattern}}{time}" for day in days)))
    assert all("date_order" in problem.cause for problem in contents.problems)
    assert contents.problems or column(contents, "birth_date") == days


@settings(max_examples=80)
@given(
    st.lists(st.integers(1, 10**10), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from(["{:,.2f}", "{:,}", "{}", "${:,.2f}", "{:,} €"]),
)
def test_any_amounts_are_right_or_refused_for_their_mark(read, cents, marks, pattern):
    amounts = [Decimal(each) / 100 for each in cents]
    contents = read(*faces(*(pattern.format(each).translate(str.maketrans(",.", marks)) for each in amounts)))
    assert all("decimal_mark" in problem.cause for problem in contents.problems)
    assert contents.problems or column(contents, "face_amount") == [float(each) for each in amounts]


SAMPLES = {
    "policies": b'Policy #,insured_id,Face,purchase_date,Share %\nP1,A,"1,000.50",1/15/2020,40\nP2,B,7,2020-01-01,\n',
    "premiums": b"policy_id;Jan-25;Feb-25\nP1;1,5;2\nTotal;1,5;2\n",
    "tapes": b"Policy,Face,Purchased,Name,DOB,Sex,DOB 2,Sex 2,X LE,X Date\nP,5,43831,A B,1940-01-01,M,,,90,1 May 19\n",
    "deaths": b"Name\tSSN\tDOD\nA B\t900-12-3456\t2020-01-01\n",
}
DAMAGE = st.sampled_from([b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"%", b"-", b"e9", b""]) | st.binary(
    max_size=3
)


@settings(max_examples=250)
@given(st.sampled_from(list(SAMPLES)), st.lists(st.tuples(st.integers(0, 110), st.integers(0, 9), DAMAGE), max_size=4))
def test_a_damaged_file_gives_rows_or_a_named_problem(read, folder, edits):
    content = SAMPLES[folder]
    for at, lost, added in edits:
        content = content[:at] + added + content[at + lost :]
    contents = read(folder, content)
    assert contents.tables or contents.problems
    assert all(problem.file == "a.csv" and problem.cause for problem in contents.problems)
