"""A seller's tape and a servicer's files load as they are sent."""

import shutil
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from lifeval.schemas.months import parse_month
from lifeval.tasks.reading import limits
from lifeval.tasks.records.book import book_at
from support.files import loaded, taken_in, write_zip
from support.funds import DATA, FundFolder

SENT = DATA / "as-sent"
FOLDERS = {"LE": "le_reports", "Maturity": "deaths", "Policy": "policies", "Premium": "transactions"}
POLICY = "policy_id,insured_id,face_amount,purchase_date"


@pytest.fixture
def named(fund):
    lives = "A,1940-03-10,M,Al,Ash", "B,1938-07-01,F,Bea,Box", "C,1936-01-31,M,Cy,Box"
    fund.write("insureds/a.csv", "insured_id,birth_date,sex,first_name,last_name", *lives)
    return fund


def policies(read, *columns):
    return read.records.policies.select(columns).rows()


def causes(fund, stored=None):
    return " ".join(problem.cause for problem in taken_in(fund, stored).problems)


def warned(read):
    return [warning.code for warning in read.intake.warnings]


@pytest.mark.parametrize(("tape", "is_zipped"), [("2024-12-31", False), ("policy-year", True)])
def test_everything_as_sent(tmp_path, tape, is_zipped):
    fund = FundFolder.empty(tmp_path / "fund")
    shutil.copy(SENT / f"Heron Tape {tape}.xlsx", fund.path("tapes/tape.xlsx"))
    monthly = {path: FOLDERS[word] for word in FOLDERS for path in SENT.glob(f"{word} *")}
    if is_zipped:
        write_zip(fund.path("servicer.zip"), {f"Reports/{path.name}": path.read_bytes() for path in monthly})
    for path, folder in () if is_zipped else monthly.items():
        shutil.copy(path, fund.path(f"{folder}/{path.name}"))
    fund.settings('[input]\ndate_order = "month_first"\n[input.year_1_starts]\n"tape.xlsx" = "2025-01"')
    read = loaded(fund)
    records = read.records
    assert records.policies["face_amount"].sum() == 16_250_000
    assert records.series.amount[records.series.month == parse_month("2025-06")].sum() == pytest.approx(487_500 / 12)
    assert records.deaths.select("insured_id", "death_date").rows() == [("LS-1007-1", date(2025, 2, 3))]
    assert records.months_with_death_file == {parse_month("2025-01"), parse_month("2025-02")}
    updates = records.reports.filter(pl.col("report_date") > date(2025, 1, 1))
    assert updates.select("insured_id", "le_months").rows() == [("LS-1002-1", 61), ("LS-1003-2", 70)]
    assert read.intake.inputs.statements["transactions"]["amount"].sum() == 40_625 - 500
    assert set(warned(read)) == {"column_not_used"}


def test_an_id_and_what_changes_is_enough_even_beside_the_first_files(fund):
    fund.write("policies/0.csv", "Policy,closed_date,closed_reason,closed_amount", "P1,2023-02-15,sold,900000")
    fund.write("policies/b.csv", "Policy,as_of,Face,Maturity Age", "P2,2023-05-01,1500000,100")
    fund.write("insureds/b.csv", "Policy,Smoker,DOB", "P1,Y,1940-03-11")
    fund.write("insureds/c.csv", "insured_id,Smoker", "B,Y")
    fund.write(
        "tapes/a.csv", "Policy,Cedar LE 1,Cedar Date 1,Cedar LE 2,Cedar Date 2", "P2,50,2023-01-01,60,2023-01-01"
    )
    read = loaded(fund)
    assert policies(read, "insured_id", "face_amount", "closed_amount", "maturity_date") == [
        ("A", 1e6, 9e5, None),
        ("B", 2e6, None, None),
        ("B", 1.5e6, None, date(2038, 7, 1)),
    ]
    assert read.records.insureds["smoker"].to_list() == [True, True, False]
    assert read.records.insureds["birth_date"][0] == date(1940, 3, 11)
    assert read.records.reports.filter(underwriter="Cedar").select("insured_id", "le_months").rows() == [
        ("B", 50),
        ("C", 60),
    ]


def test_a_change_to_a_policy_whose_only_row_is_dated(fund):
    fund.write("policies/b.csv", f"{POLICY},as_of", "P3,A,5,2021-01-01,2021-06-30")
    fund.write("policies/c.csv", "Policy,Face", "P3,7")
    assert policies(loaded(fund), "policy_id", "insured_id", "face_amount")[2:] == [("P3", "A", 7)]


@pytest.mark.parametrize(
    ("name", "lines", "cause"),
    [
        ("policies/b.csv", ["Policy,Face", "P1,5", "P9,5"], "row 3 has a policy_id that is not on record"),
        ("tapes/b.csv", ["Policy,Smoker", "P9,Y"], "row 2 has a policy_id that is not on record"),
        ("insureds/b.csv", ["Policy,Smoker", "P2,Y"], "not certain whose"),
        ("le_reports/b.csv", ["Policy,Provider,Date,LE", "P2,X,2023-01-01,50"], "not certain whose"),
        ("le_reports/b.csv", ["Policy,Name,Provider,Date,LE", "P1,Bea Box,X,2023-01-01,50"], "not certain whose"),
        ("le_reports/b.csv", ["Name,DOB,Provider,Date,LE", "Zed Young,1950-01-01,X,2023-01-01,50"], "of no insured"),
        ("premiums/b.csv", ["Policy,Date Paid,Amount Paid", "P1,2023-01-10,5"], "inbox/transactions/"),
        ("premiums/b.csv", ["Policy,Date,Amount,Check No", "P1,2023-01-10,5,77"], "inbox/transactions/"),
    ],
)
def test_what_is_refused(named, name, lines, cause):
    named.write(name, *lines)
    assert cause in causes(named)


def test_a_report_finds_its_life_by_policy_and_name_or_by_name_and_birth(named):
    rows = "P1,,,X,2023-01-01,50", 'P2,"Box, Cy",,X,2023-01-01,70', ",Bea Box,1938-07-01,X,2023-01-01,60"
    named.write("le_reports/b.csv", "Policy,Insured Name,DOB,Provider,Date,LE", *rows)
    reports = loaded(named).records.reports.filter(underwriter="X")
    assert reports.select("insured_id", "le_months").rows() == [("A", 50), ("B", 60), ("C", 70)]


@pytest.mark.parametrize(
    "settings", ["", '[columns.policies]\nStatus = "closed_reason"\n"Status Date" = "closed_date"']
)
def test_a_status_closes_a_policy_and_a_stale_one_reopens_none(fund, settings):
    fund.settings(settings)
    fund.write("policies/b.csv", "Policy,Status,Status Date", "P1,In Force,2023-01-31", "P2,Lapsed,2023-01-15")
    first = loaded(fund)
    expected = [(None, None), ("lapsed", date(2023, 1, 15))]
    assert (policies(first, "closed_reason", "closed_date"), warned(first)) == (expected, [])
    fund.write("policies/c.csv", "Policy,Status", "P1,Active", "P2,ACTIVE")
    stale = loaded(fund, first.intake.inputs)
    assert (policies(stale, "closed_reason", "closed_date"), warned(stale)) == (expected, ["stays_closed"])
    fund.edit("policies/b.csv", "Lapsed", "In-force")
    assert policies(loaded(fund, stale.intake.inputs), "closed_reason", "closed_date") == [(None, None)] * 2


def test_a_nil_report_covers_its_month(fund):
    fund.write("deaths/2023-01.csv", "Policy,Date of Death", "No maturities this period")
    fund.write("deaths/2023-02.csv", "Date of Death,Policy", "No deaths were reported in February 2023,")
    fund.write("deaths/2023-03.csv", "Policy,Date of Death", "None,N/A")
    fund.write("deaths/report.csv", "Maturity report for April 2023", "", "Nothing to report")
    write_zip(fund.path("deaths/2023-05.zip"), {"deaths.csv": "Policy,Date of Death\nNIL,"})
    records = loaded(fund).records
    assert records.deaths.is_empty()
    assert records.months_with_death_file == {parse_month(f"2023-0{month}") for month in range(1, 6)}


def test_a_zips_own_folders_say_what_its_files_are_and_it_is_read_once(fund):
    payments = "Policy,Payment Date,Amount\nP1,2023-01-10,5"
    write_zip(fund.path("a.zip"), {"b.csv": payments})
    assert "could hold premiums or transactions" in causes(fund)
    write_zip(fund.path("a.zip"), {"../Transactions/b.csv": payments, "__MACOSX/._b.csv": "junk"})
    first = taken_in(fund)
    assert [each.kind for each in first.files if each.file == "inbox/a.zip/Transactions/b.csv"] == ["transactions"]
    assert not taken_in(fund, first.inputs).files


def test_zips_that_are_refused(fund, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1 << 20)
    write_zip(fund.path("a.zip"), {"a.csv": " " * (3 << 20)})
    write_zip(fund.path("b.zip"), {"inner.zip": ""})
    write_zip(fund.path("c.zip"), {"letter.pdf": "%PDF"})
    fund.write("d.zip", "PK")
    for cause in ("unpacks to 3 MiB", "another zip", "not a kind of file", "damaged"):
        assert cause in causes(fund)


def test_an_unused_column_is_warned_of_in_every_run_until_it_is_settled(fund):
    fund.write("policies/b.csv", "Policy,Carrier,Lien", "P1,Acme,5000")
    first = fund.run()
    again = fund.run()
    assert [each for each in again.warnings if each.code == "column_not_used"] != []
    assert (again.warnings, again.is_new_version) == (first.warnings, False)
    stored = loaded(fund).intake.inputs
    fund.path("policies/b.csv").unlink()
    assert warned(loaded(fund, stored)) == ["column_not_used"]
    fund.settings('[columns.policies]\nLien = "ignore"')
    assert warned(loaded(fund, stored)) == []


def as_released(stored):
    return replace(stored, loads=stored.loads.with_columns(read_with=pl.lit("{}")))


def test_a_newer_reader_changes_nothing_that_was_read_right(worked):
    first = loaded(worked)
    again = loaded(worked, as_released(first.intake.inputs))
    assert [each.changed_rows for each in again.intake.files] == [0] * len(first.intake.files)
    books = [book_at(each.records, parse_month("2025-12"), date(2025, 12, 31)) for each in (first, again)]
    assert books[0].content_hash == books[1].content_hash


def test_a_newer_reader_puts_old_files_right_and_later_corrections_hold(fund):
    header = "Policy,Face,Purchased,DOB,Sex,Loan,Premium 2025,Premium 2026"
    fund.write("tapes/a.csv", header, *(f"{each},500,2021-01-01,1940-01-01,M,30,12,24" for each in ("T1", "T2")))
    fund.settings('[columns.tapes]\nLoan = "ignore"\n"Premium 2025" = "ignore"\n"Premium 2026" = "ignore"')
    first = loaded(fund).intake.inputs
    fund.write("premiums/b.csv", "Policy,due_date,amount", "T2,2025-01-01,99")
    stored = loaded(fund, first).intake.inputs
    fund.settings("")
    read = loaded(fund, as_released(stored))
    assert policies(read, "loan_balance")[2:] == [(30,), (30,)]
    assert read.records.schedules["file"].to_list() == ["inbox/tapes/a.csv", "inbox/premiums/b.csv"]
    assert {each.kind for each in read.intake.files if each.changed_rows} == {"policies", "premiums"}
