"""A file's sheets, whatever its format, each with the layout of what it holds."""

from collections.abc import Iterator
from pathlib import Path

from lifeval.schemas.inputs.kinds import KINDS, TAPES, Kind
from lifeval.schemas.settings import Settings
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.formats.delimited import delimited_sheet
from lifeval.tasks.reading.formats.parquet import parquet_sheet
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.formats.workbooks import workbook_sheets
from lifeval.tasks.reading.headers.layout import Layout, find_layout, match_header
from lifeval.tasks.reading.headers.names import kind_named
from lifeval.tasks.reading.limits import refusal
from lifeval.tasks.support.warnings import FundWarning

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".psv", ".dat")


def open_sheets(path: Path, file: str, kind: Kind | None, settings: Settings) -> list[Sheet]:
    """The format is told by the content, since systems name text files .xls and workbooks .csv."""
    with path.open("rb") as stream:
        start = stream.read(4)
    suffix = path.suffix.lower()
    if start == b"PAR1" or suffix == ".parquet":
        return [parquet_sheet(path, file)]
    if suffix not in (*_TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
        raise refusal("is not a kind of file that lifeval reads: .csv, .tsv, .txt, .xlsx, .xls or .parquet", file)
    if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0") or suffix in (".xlsx", ".xlsm"):
        return workbook_sheets(path, file, is_zipped=start.startswith(b"PK"))
    return [delimited_sheet(path, file, lambda row: len(match_header(row, kind, settings.columns).columns))]


def laid_out(
    sheets: list[Sheet], kind: Kind | None, settings: Settings, warnings: list[FundWarning]
) -> Iterator[tuple[Sheet, Layout]]:
    """A sheet is of the kind in its name, or else its folder's, or else the only kind that its header fits."""
    found = 0
    for sheet in sheets:
        named = kind_named(sheet.name or "")
        layout = find_layout(sheet, named or kind, settings.columns)
        if sheet.name is not None and (layout.problems or (named and kind is None)):
            others = [find_layout(sheet, each, settings.columns) for each in ((None,) if named else (None, *KINDS))]
            fitting = [each for each in others if not each.problems]
            may_be_any = len(sheets) > 1 or kind is None
            if may_be_any and fitting and (len(fitting) == 1 or fitting[0].kind is None):
                layout = fitting[0]
            elif layout.problems and not named and len(sheets) > 1:
                layout = max([layout, *others], key=lambda each: len(each.columns))
        is_other = len(sheets) > 1 and not named and layout.problems and len(layout.columns) < 2
        if sheet.is_hidden or is_other:
            why = "it is hidden" if sheet.is_hidden else "it has no header that lifeval knows"
            warnings.append(FundWarning(Code.SHEET_NOT_READ, sheet.place, f"This sheet was not read: {why}."))
        else:
            found += 1
            yield sheet, layout
    if not found:
        raise refusal(
            f"has no visible sheet with a header that lifeval knows: see [columns.{kind.name if kind else TAPES}]",
            sheets[0].file,
        )
