"""Headers, odd rows, workbooks' own traps, and the limits."""

import zipfile
from datetime import date

import openpyxl
import polars as pl
import pytest

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats import delimited, encodings
from lifeval.tasks.reading.headers.tape_names import tape_meaning
from support.files import taken_in, write_workbook

POLICY = "policy_id,insured_id,face_amount,purchase_date"
P1, P2 = "P1,A,5,2020-01-01", "P2,A,7,2020-01-01"


def said(contents):
    return [(problem.row, problem.cause) for problem in contents.problems]


@pytest.mark.parametrize("header", ["Retaned Benefit", "Spouse ID", "Policy Status", "Monthly Premium", "NDB"])
def test_an_unused_header_that_looks_as_if_it_matters_is_warned_of_until_it_is_ignored(read, header):
    lines = f"{POLICY},{header},Notes", f"{P1},1,x"
    assert [header in notice.message for notice in read("policies", *lines).warnings] == [True]
    assert not read("policies", *lines, settings=f'[columns.policies]\n"{header}" = "ignore"').warnings


@pytest.mark.parametrize(("header", "cause"), [("Face,NDB", "both mean"), ("Cover,Notes", "lacks")])
def test_a_doubtful_header_names_the_setting(read, header, cause):
    contents = read("policies", f"policy_id,insured_id,purchase_date,{header}", "P,A,2020-01-01,5,4")
    (problem,) = contents.problems or contents.tables[0].lacking
    assert cause in problem.cause
    assert "[columns.policies]" in problem.cause


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("Second Insured DOB", ("birth_date", 2, "")),
        ("DOB2", ("birth_date", 2, "")),
        ("First Name", ("first_name", 1, "")),
        ("Insured 2 First Name", ("first_name", 2, "")),
        ("21st LE", ("le_months", 1, "21st")),
        ("AVS LE50 (2)", ("median_le", 2, "AVS")),
        ("ins2_avs_le_date", ("report_date", 2, "avs")),
        ("LE AVS Date", ("report_date", 1, "AVS")),
        ("Insured 1 LE 2 Provider", ("underwriter", 1, "#2")),
        ("Blended LE", None),
    ],
)
def test_a_tapes_headers(header, meant):
    meaning = tape_meaning(header)
    assert (meaning and (meaning.name, meaning.life, meaning.report)) == meant


def test_a_numbered_le_is_refused_only_where_it_could_be_either_insureds(read):
    header, row = "Policy,Face,Purchased,DOB,Sex,LE 1,LE 1 Date,LE 2,LE 2 Date", "P,5,43831,14000,M,90,43800,80,43801"
    reports = next(table.rows for table in read("tapes", header, row).tables if table.kind.name == "le_reports")
    assert reports.select("life", "le_months").rows() == [(1, 90), (1, 80)]
    assert "either insured" in read("tapes", f"{header},DOB 2,Sex 2", f"{row},14001,F").problems[0].cause


@pytest.mark.parametrize("last", [",,12,", "TOTAL:,,12", POLICY, "\nTwo policies in all"])
def test_rows_that_are_no_records(read, last):
    contents = read("policies", POLICY, P1, P2, last)
    assert (contents.problems, contents.tables[0].rows.height) == ([], 2)


@pytest.mark.parametrize("last", [",,13,", "P3", "Policy 3", 'P3,"A,5,2020-01-01', f"{P1},9", "P3,A,1,000,2020-01-01"])
def test_rows_that_might_be_records_are_not_passed_over(read, last):
    assert {row for row, _ in said(read("policies", POLICY, P1, P2, last))} == {4}


@pytest.mark.parametrize("carrier", ["Zürich Süd".encode() + b"\xe9", "Жизнь".encode("cp1251")])
def test_other_encodings_are_not_taken_for_windows_1252(read, carrier):
    assert "save it as UTF-8" in said(read("policies", f"{POLICY},carrier\n{P1},".encode() + carrier))[0][1]


def test_stray_quotes_cannot_swallow_a_row(read):
    assert "stray quote" in said(read("policies", f"{POLICY},note", f'{P1},"', f'{P2},"'))[0][1]


def test_evidence_and_row_numbers_carry_across_batches(read, monkeypatch):
    monkeypatch.setattr(delimited, "text_pieces", lambda *given: encodings.text_pieces(*given[:3], 100))
    rows = [f"P{number},A,5,01/02/2020" for number in range(30)]
    contents = read("policies", POLICY, *rows, "", '"P\n2",A,x,13/02/2020')
    assert contents.tables[0].rows["purchase_date"].to_list() == [date(2020, 2, 1)] * 30 + [date(2020, 2, 13)]
    assert [row for row, _ in said(contents)] == [33]


@pytest.fixture
def book(tmp_path, read):
    def read_book(*rows, formats=()):
        made = openpyxl.Workbook()
        for row in ([*POLICY.split(","), "share"], *rows):
            made.active.append(row)
        for cell, shown in dict(formats).items():
            made.active[cell].number_format = shown
        made.save(tmp_path / "a.xlsx")
        return read("policies", tmp_path / "a.xlsx")

    return read_book


def test_a_workbooks_formats_and_real_numbers(book):
    day = date(2020, 1, 1)
    contents = book([7, 8, 1.125, day, 0.07], ["P", "A", "2.000,5", day], formats={"A2": "000", "E2": "0%"})
    rows = contents.tables[0].rows.select("policy_id", "insured_id", "face_amount", "share").rows()
    assert rows == [("007", "8", 1.125, 0.07), ("P", "A", 2000.5, None)]


@pytest.mark.parametrize(
    ("policy_id", "share", "cause"),
    [("P", "#REF!", "not a number"), ("P", "=1/2", "never calculated"), (1.23456789012346e17, 1, "rounded by Excel")],
)
def test_a_workbook_cell_that_has_lost_its_value_is_not_a_blank(book, policy_id, share, cause):
    assert cause in said(book([policy_id, "A", 5, date(2020, 1, 1), share]))[0][1]


def test_dates_that_excel_swapped(book):
    days = [date(2020, 3, 1), "25/01/2020", date(2020, 4, 2), date(2020, 5, 3)]
    assert "swapped" in said(book(*([f"P{number}", "A", 5, day] for number, day in enumerate(days))))[0][1]


def test_a_sheet_is_read_refused_or_warned_of(tmp_path, read):
    sheets = {"Policies": [POLICY.split(","), P1.split(",")], "Notes": [["Hello"]]}
    write_workbook(tmp_path / "a.xlsx", sheets)
    assert [notice.subject for notice in read("tapes", tmp_path / "a.xlsx").warnings] == ["a.xlsx[Notes]"]
    write_workbook(tmp_path / "a.xlsx", sheets | {"Other": [["Policy #", "SSN", "Passed on"]]})
    assert {problem.file for problem in read("tapes", tmp_path / "a.xlsx").problems} == {"a.xlsx[Other]"}


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_a_file_cut_short(tmp_path, read, suffix):
    path = tmp_path / f"a{suffix}"
    write_workbook(path, {"a": [[1]]}) if suffix == ".xlsx" else pl.DataFrame({"a": [1]}).write_parquet(path)
    path.write_bytes(path.read_bytes()[:-40])
    assert "damaged" in said(read("policies", path))[0][1]


@pytest.mark.parametrize(
    ("lines", "limit"),
    [
        ([POLICY + "," * 2000], "2,000 columns"),
        ([POLICY, "x" * 40_000 + P1], "32,767 characters"),
        ([POLICY, '"' + "x" * 200_000], "32,767 characters"),
        (["x" * 3_000_000], "1,048,576 characters"),
    ],
    ids=["columns", "cell", "open quote", "line"],
)
def test_limits_on_text(read, lines, limit):
    assert limit in said(read("policies", *lines))[0][1]


def test_limits_on_workbooks(tmp_path, read, book, monkeypatch):
    assert "2,000 columns" in said(book({"XFD": 1}))[0][1]
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1 << 20)
    with zipfile.ZipFile(tmp_path / "b.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * (3 << 20))
    assert "unpacks to 3 MiB" in said(read("policies", tmp_path / "b.xlsx"))[0][1]


def test_a_file_too_large_is_refused_unread(fund):
    with fund.path("premiums/huge.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + (1 << 20))
    assert "limit is 4,096 MiB" in taken_in(fund).problems[0].cause
