"""What titles, notes, formats and other columns say of the columns that are read."""

from datetime import date

import openpyxl
import pytest

from support.files import rows_of

TAPE = "Policy #,Gender,DOB,Purchase Date,Face,Alder LE,Alder LE Date"
ROW = "A,M,1942-03-14,2025-01-15,1000000,72,2024-12-15"
REPORT, REPORTED = "Policy #,Underwriter,Report Date,LE", "Alder,2025-10-15"
DEATHS = "Policy #,Date of Death"


def causes(contents):
    return " ".join(problem.cause for problem in contents.problems)


def codes(contents):
    assert not contents.problems
    return [warning.code for warning in contents.warnings]


def le_types(contents):
    rows = next(table.rows for table in contents.tables if table.kind.name == "le_reports")
    return rows["le_type"].to_list() if "le_type" in rows.columns else [None] * rows.height


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["Maturity report", "No maturities this period except P3 Cyrus Maddern who died 11/14/2025"], "of a death"),
        ([DEATHS, "No deaths other than Mr Maddern,N/A"], "of a death"),
        (["No maturities this period", "Cyrus Maddern passed away on Friday"], "of a death"),
        (["No data available - tracking vendor feed failed"], "not known"),
        (["Search not run this month", DEATHS], "not known"),
    ],
)
def test_a_false_nil_report_is_refused(read, lines, cause):
    assert cause in causes(read("deaths", *lines))


def test_a_note_that_tells_of_a_death_is_warned_of_and_no_other(read):
    table = DEATHS, "P0,11/14/2025"
    assert codes(read("deaths", *table, "Note: insured on P1 died 11/20/2025 - to follow,")) == ["note_not_applied"]
    assert not codes(read("deaths", "Insureds who died by 11/30/2025", *table, "Note: as on the death certificate,"))
    assert not codes(read("deaths", "Deceased Report 11/30/2025", "No insureds died", "No deaths this period"))


@pytest.mark.parametrize(
    ("line", "le_type", "warns"),
    [
        ("All LEs shown are 85th percentile", "p85", False),
        ("LEs are medians", "median", False),
        ("Alder figures: 50th percentile", "median", False),
        ("Median LE: 84 months", None, False),
        ("Median age 82; LEs by Alder", None, False),
        ("Some LEs are medians", None, True),
        ("* Median LE", None, True),
    ],
)
def test_a_title_or_note_gives_the_type_of_the_les(read, line, le_type, warns):
    for contents in (read("tapes", line, TAPE, ROW), read("tapes", TAPE, ROW, "", f"{line},,,,,,")):
        assert (le_types(contents), codes(contents)) == ([le_type], ["note_not_applied"] * warns)


def test_a_note_is_of_the_underwriter_that_it_names_and_gives_way_to_a_header(read):
    header, row = f"{TAPE},Birch LE,Birch LE Date", f"{ROW},80,2024-12-15"
    assert le_types(read("tapes", "Birch LEs are medians", header, row)) == [None, "median"]
    assert le_types(read("tapes", "LEs are medians", header.replace("Birch LE,", "Birch Mean LE,"), row)) == [
        "median",
        "mean",
    ]
    assert le_types(read("tapes", "LE50 is the median LE", f"{TAPE},Alder LE50", f"{ROW},70")) == [None]


def test_a_column_gives_each_percentile(read):
    rows = [f"P{at},{REPORTED},110,{each}" for at, each in enumerate(["85th", "0.85", "50%", "Mean", ""])]
    assert le_types(read("le_reports", f"{REPORT},Percentile", *rows)) == ["p85", "p85", "median", "mean", None]
    assert "only means" in causes(read("le_reports", f"{REPORT},Percentile", f"P1,{REPORTED},110,90th"))
    assert "only means" in causes(read("tapes", "LEs are at the 90th percentile", TAPE, ROW))


def test_a_column_gives_each_le_its_unit(read):
    contents = read("tapes", f"{TAPE},LE Units", ROW.replace(",72,", ",6.5,") + ",Years", f"B{ROW},Months")
    assert rows_of(contents, "le_reports", "underwriter", "le_months") == [("Alder", 78), ("Alder", 72)]
    assert "two ways" in causes(read("le_reports", f"{REPORT} (months),Unit", f"P1,{REPORTED},9,Years"))
    assert not read("le_reports", f"{REPORT} (years),Unit", f"P1,{REPORTED},9,Years").problems


@pytest.mark.parametrize(
    ("lines", "monthly", "warns"),
    [
        (['"Monthly premium, by calendar year"', "Policy #,2026", "P1,2400"], 2400, False),
        (["Premiums per quarter", "Policy #,2026", "P1,2400"], 800, False),
        (["Policy #,Year,Monthly Premium", "P1,2026,2400"], 2400, False),
        (["Policy #,Monthly Premium 2026", "P1,2400"], 2400, False),
        (["Annual totals of monthly premiums", "Policy #,2026", "P1,2400"], 200, False),
        (["Monthly Premium Report", "Policy #,2026", "P1,2400"], 200, True),
        (["Policy #,Premium Mode,2026", "P1,Quarterly,2400"], 200, True),
    ],
)
def test_what_an_amount_under_a_year_covers(read, lines, monthly, warns):
    contents = read("premiums", *lines)
    assert rows_of(contents, "premiums", "due_date", "amount") == [(date(2026, at, 1), monthly) for at in range(1, 13)]
    assert bool(contents.warnings) == warns


def test_cumulative_premiums_are_refused(read):
    assert "cumulative" in causes(read("premiums", "Cumulative premiums", "Policy #,2025,2026", "P1,30000,60000"))


def test_a_currency_column_must_name_one_currency(read):
    header = "Policy #,Face,Currency"
    assert "CAD and USD" in causes(read("policies", header, "P5,1000000,CAD", "P6,1000000,usd"))
    assert "one currency" in causes(read("policies", header, "P5,$1000000,EUR"))
    assert not codes(read("policies", header, "P5,$1000000,CAD", "P6,1000000,CAD"))


@pytest.mark.parametrize(("second", "is_mixed"), [("[$€-2] #,##0", True), ("[$-409]#,##0_€", False)])
def test_number_formats_show_currencies_and_years(read, tmp_path, second, is_mixed):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (TAPE, ROW, f"B{ROW}"):
        sheet.append([int(cell) if cell.isdigit() else cell for cell in row.split(",")])
    sheet["F3"] = 6
    for cell, shown in {"E2": '"$"#,##0', "E3": second, "F3": '0.0 "yrs"'}.items():
        sheet[cell].number_format = shown
    book.save(tmp_path / "t.xlsx")
    contents = read("tapes", tmp_path / "t.xlsx")
    if is_mixed:
        assert "$ and €" in causes(contents)
    else:
        assert rows_of(contents, "le_reports", "le_months") == [(72,), (72,)]
        assert rows_of(contents, "policies", "face_amount") == [(1_000_000,), (1_000_000,)]


def test_a_credited_premium_is_a_refund(read):
    header, day = "Policy #,Date Paid,Amount,Type,Dr/Cr", "P2,2025-11-14"
    contents = read("transactions", header, f"{day},2500,,DR", f"{day},2500,,CR", f"{day},9000,claim,Credit")
    assert rows_of(contents, "transactions", "amount") == [(2500,), (-2500,), (9000,)]
    assert "most premiums here are credits" in causes(read("transactions", header, f"{day},2500,,CR"))
    assert "received it" in causes(read("transactions", header, f"{day},-2500,,DR"))


def test_a_net_benefit_beside_a_loan_is_warned_of_until_the_settings_say_that_it_is_gross(read):
    lines = "Policy #,Net Death Benefit,Loan Balance", "P6,800000,200000"
    assert codes(read("policies", *lines)) == ["note_not_applied"]
    assert not codes(read("policies", *lines, settings='[columns.policies]\n"Net Death Benefit" = "face_amount"'))
    assert not codes(read("policies", lines[0], "P6,800000,0"))


def test_a_name_that_says_more_than_a_name(read):
    assert codes(read("tapes", f"{TAPE},Name", f"{ROW},Hugh & Joan Tarrowby")) == ["joint_on_one_life"]
    contents = read("tapes", f"{TAPE},Name", f"{ROW},Rex Galloway (deceased)")
    assert rows_of(contents, "insureds", "first_name", "last_name") == [("Rex", "Galloway")]
    assert codes(contents) == ["note_not_applied"]
    assert not codes(read("tapes", f"{TAPE},Name,DOD", f"{ROW},Rex Galloway (deceased),2025-11-14"))


def test_names_as_ids_are_warned_of_and_not_repeated(read):
    for contents in (
        read("tapes", TAPE, '"Pemberly, Orla"' + ROW[1:]),
        read("tapes", f"{TAPE},Insured ID", f"{ROW},Orla J. Pemberly"),
    ):
        assert codes(contents) == ["names_as_ids"]
        assert "Pemberly" not in contents.warnings[0].message
    assert not codes(read("tapes", f"{TAPE},Insured ID", f"Policy {ROW},Life One"))


def test_refusals_name_the_true_cause(read):
    (problem,) = read("policies", "Policy #,In Force?", "P3,N").problems
    assert "'In Force?'" in problem.cause
    (problem,) = read("tapes", TAPE, ROW, ROW.replace("M,1942", "F,1946")).problems
    assert problem.row == 3
    assert "A joint policy takes one row" in problem.cause
