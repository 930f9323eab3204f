"""A file's sheets, whatever its format."""

from pathlib import Path

from lifeval.schemas.inputs.kinds import KINDS, Kind
from lifeval.schemas.settings import Settings
from lifeval.tasks.reading.formats.delimited import delimited_sheet
from lifeval.tasks.reading.formats.parquet import parquet_sheet
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.formats.workbooks.books import is_workbook, workbook_sheets
from lifeval.tasks.reading.headers.layout import match_header
from lifeval.tasks.reading.limits import refusal

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods", ".xls")
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".psv", ".dat")
_START = 2048


def open_sheets(path: Path, file: str, kind: Kind | None, settings: Settings, *, is_zipped: bool) -> list[Sheet]:
    """The format is told by the content, since systems name text files .xls and workbooks .csv."""
    with path.open("rb") as stream:
        start = stream.read(_START)
    suffix = path.suffix.lower()
    if start.startswith(b"PAR1") or suffix == ".parquet":
        return [parquet_sheet(path, file)]
    if suffix not in (*_TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
        read = ".csv, .tsv, .txt, .xlsx, .xlsb, .xls, .ods, .parquet or .zip"
        raise refusal(f"is not a kind of file that lifeval reads: {read}", file)
    if start.startswith(b"%PDF"):
        raise refusal("is a PDF, whatever its name: ask for the table as a workbook or as text", file)
    if start and (is_workbook(start) or (suffix in WORKBOOK_SUFFIXES and suffix != ".xls")):
        return workbook_sheets(path, file, start)
    kinds = (None, *KINDS) if is_zipped else (kind,)

    def known_headers(row: list[str]) -> int:
        return max(len(match_header(row, each, settings.columns).columns) for each in kinds)

    return [delimited_sheet(path, file, known_headers)]
