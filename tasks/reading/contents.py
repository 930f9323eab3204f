"""One file, in any form, into typed and checked rows of each kind that it holds."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import Kind
from lifeval.schemas.settings import Settings
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.asides import find_asides
from lifeval.tasks.reading.headers.layout import KIND_BY_NAME, Layout
from lifeval.tasks.reading.letters import Letters, with_letters
from lifeval.tasks.reading.limits import refusal
from lifeval.tasks.reading.opening import WORKBOOK_SUFFIXES, open_sheets
from lifeval.tasks.reading.row_checks import check_rows
from lifeval.tasks.reading.rows import death_notes, stated_amounts, stated_les, telling_names
from lifeval.tasks.reading.rows.cells import read_cells
from lifeval.tasks.reading.rows.findings import Findings
from lifeval.tasks.reading.rows.first_year import FirstYear
from lifeval.tasks.reading.rows.stated_units import apply_stated_units
from lifeval.tasks.reading.sheet_kinds import laid_out
from lifeval.tasks.reading.sheet_summary import SheetSummary, summarise_sheet
from lifeval.tasks.reading.tables import Table, tables_of
from lifeval.tasks.reading.unused_columns import UnusedColumn, unused_columns, unused_warnings
from lifeval.tasks.reading.values.conventions import Conventions
from lifeval.tasks.reading.values.date_cells import swapped_by_excel
from lifeval.tasks.support.warnings import FundWarning

READER_VERSION = 2
"""Raise it when some file would be read differently: every file in an inbox is then read once more."""


@dataclass
class Contents:
    tables: list[Table] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[FundWarning] = field(default_factory=list)
    summaries: dict[str | None, SheetSummary] = field(default_factory=dict)
    """By sheet."""
    unused: list[UnusedColumn] = field(default_factory=list)
    letters: dict[str, Letters] = field(default_factory=dict)
    """By the place of each sheet of a workbook."""


@dataclass(frozen=True)
class Rows:
    rows: pl.DataFrame
    """`source_row`, and every column of the kind."""
    ignored_columns: list[str]


def read_table(content: bytes, file: str, kind: Kind) -> Rows:
    """A file from outside the inbox that holds one table, of any kind. Raises InputError with every problem."""
    with TemporaryDirectory() as folder:
        suffix = Path(file).suffix.lower()
        path = Path(folder, "table").with_suffix(suffix if suffix in WORKBOOK_SUFFIXES else ".csv")
        path.write_bytes(content)
        contents = _read(path, file, kind, Settings())
    table, *others = contents.tables
    if others or table.kind is not kind:
        raise refusal(f"must have just one sheet with the columns {', '.join(kind.columns)}", file)
    if contents.problems:
        raise InputError(contents.problems)
    if table.rows.is_empty():
        raise refusal("has no rows", file)
    blank = {name: pl.lit(None, column.dtype.type) for name, column in kind.columns.items() if name not in table.rows}
    return Rows(table.rows.with_columns(**blank), contents.summaries[table.sheet].ignored_columns)


def read_file(path: Path, file: str, folder: str, settings: Settings, *, is_zipped: bool = False) -> Contents:
    """A file in the inbox, whose `folder` is a kind's name or `tapes`. Raises InputError if it cannot be read.

    One that came in a zip may be of any kind.
    """
    return _read(path, file, KIND_BY_NAME.get(folder), settings, is_zipped=is_zipped)


def _read(path: Path, file: str, kind: Kind | None, settings: Settings, *, is_zipped: bool = False) -> Contents:
    contents = Contents()
    opened = open_sheets(path, file, kind, settings, is_zipped=is_zipped)
    sheets = list(laid_out(opened, kind, settings.columns, contents.warnings, is_zipped=is_zipped))
    contents.letters = {
        sheet.place: Letters.of(sheet, layout) for sheet, layout in sheets if sheet.name or sheet.is_transposed
    }
    try:
        if problems := [each for _, layout in sheets if layout.problems for each in layout.problems + layout.lacking]:
            raise InputError(dict.fromkeys(problems))
        _read_sheets(contents, sheets, file, Conventions(settings.input))
    except InputError as error:
        raise InputError(with_letters(error.problems, contents.letters)) from None
    contents.problems = with_letters(contents.problems, contents.letters)
    return contents


def _read_sheets(contents: Contents, sheets: list[tuple[Sheet, Layout]], file: str, conventions: Conventions) -> None:
    for _, layout in sheets:
        layout.asides = find_asides(layout)
    read = [read_cells(sheet, layout, conventions) for sheet, layout in sheets]
    if conventions.is_waiting:
        conventions.is_settled = True
        read.clear()
        read += (read_cells(sheet, layout, conventions) for sheet, layout in sheets)
    first_year = FirstYear(file, sheets, conventions)
    for (sheet, layout), cells in zip(sheets, read, strict=True):
        _apply_remarks(Findings(sheet, layout, cells, contents.warnings), conventions)
        apply_stated_units(cells, layout, conventions, sheet.place)
        tables = tables_of(sheet, layout, cells, conventions, first_year)
        invalid = [
            each for table in tables for each in check_rows(table) if (each.row, each.column) not in cells.unreadable
        ]
        for table in tables:
            table.is_sound = not (cells.problems or invalid)
        contents.tables += tables
        contents.problems += dict.fromkeys([*cells.problems, *invalid])
    for (sheet, layout), cells in zip(sheets, read, strict=True):
        contents.unused += unused_columns(sheet, layout, cells)
        contents.summaries[sheet.name] = summarise_sheet(sheet, layout, cells, conventions)
    contents.warnings += unused_warnings(file, contents.unused)
    _check_whole_file(contents, conventions, file, is_workbook=sheets[0][0].name is not None)


def _apply_remarks(found: Findings, conventions: Conventions) -> None:
    stated_amounts.note_currencies(found, conventions)
    stated_amounts.apply_sides(found)
    stated_amounts.apply_premium_basis(found)
    stated_amounts.warn_of_net_benefit(found)
    stated_les.apply_le_types(found)
    stated_les.note_le_units(found)
    telling_names.read_names(found)
    telling_names.warn_of_names_as_ids(found)
    death_notes.check_death_notes(found)


def _check_whole_file(contents: Contents, conventions: Conventions, file: str, *, is_workbook: bool) -> None:
    if len(currencies := conventions.distinct_currencies) > 1:
        cause = f"has amounts in {' and '.join(currencies)}: a fund has one currency"
        contents.problems.append(Problem(cause, file))
    for (place, header), shapes in conventions.date_shapes.items() if is_workbook else ():
        sign = (
            "dates with a day above 12 are text and the others are real dates, "
            "so Excel may have swapped their day and month. Check them, and write them all one way"
        )
        if is_sure := swapped_by_excel(shapes):
            contents.problems.append(Problem(sign, place, column=header))
        elif is_sure is not None:
            contents.warnings.append(FundWarning(Code.DATES_MAY_BE_SWAPPED, place, f"In {header!r}, {sign}."))
