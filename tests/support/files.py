"""Input files in the forms that people send, and a fund read and valued without a warehouse."""

import csv
import zipfile
from datetime import date

import openpyxl

from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.intake.ingest import ingest
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.run.staging import stage_fund
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.valuation.valuation import value_month

_TEXT = ("_id", "sex", "carrier", "underwriter", "le_type", "status", "closed_reason", "source")


def typed_rows(path):
    """A clean file as its header and rows of dates, numbers, booleans and text."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())

    def typed(name, cell):
        if not cell or name.endswith(_TEXT):
            return cell or None
        if name.endswith(("_date", "as_of")):
            return date.fromisoformat(cell)
        return cell == "true" if name == "smoker" else float(cell)

    return [header, *([typed(*pair) for pair in zip(header, row, strict=True)] for row in rows)]


def write_text(path, rows, encoding="utf-8", before="", **dialect):
    with path.open("w", encoding=encoding, newline="") as stream:
        stream.write(before)
        csv.writer(stream, **dialect).writerows(rows)


def write_workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def master_record(ssn, last="", first="", died="", born="", change=" "):
    return f"{change}{ssn}{last:<20}{'':<4}{first:<15}{'':<15}V{died:<8}{born:<8}".ljust(100)


def taken_in(fund, stored=None):
    found = Fund.at(fund.folder)
    return ingest(found, found.settings(), stored or Inputs.empty(), None)


def loaded(fund, stored=None):
    found = Fund.at(fund.folder)
    return stage_fund(found, found.settings(), taken_in(fund, stored))


def valued(staged, month):
    return value_month(book_at(staged.records, parse_month(month), month_end(parse_month(month))), staged.assumptions)


def valuation(fund, month="2025-12", without=()):
    """The hash of every result, to the last digit, but for the columns of `claims` that are left out."""
    results = valued(loaded(fund), month).results
    return results_hash({**results, "claims": results["claims"].drop(without)})


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def rows_of(contents, kind, *columns):
    """Of a file that was read with no problem."""
    assert not contents.problems
    return next(table.rows for table in contents.tables if table.kind.name == kind).select(columns).rows()
