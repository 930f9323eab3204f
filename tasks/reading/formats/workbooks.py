"""Excel workbooks. openpyxl and xlrd show error cells and number formats, which faster readers drop."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import TYPED, Sheet, grid, place_of
from lifeval.tasks.reading.limits import check_size, refusal

Row = list[str | None]
RawSheet = tuple[str, bool, Iterator[Row]]
"""Its name, whether it is hidden, and its rows."""

_BATCH_ROWS = 1_000
_MAX_SHEET_ROWS = 1 << 20
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')


def workbook_sheets(path: Path, file: str, *, is_zipped: bool) -> list[Sheet]:
    """The sheets that hold anything."""
    sheets, room = [], limits.MAX_WORKBOOK_CELLS
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, is_hidden, rows in _xlsx(path, file) if is_zipped else _xls(path, file):
                frames, room = _frames(rows, place_of(file, name), room)
                if frames:
                    sheets.append(_sheet(file, name, is_hidden, frames))
    except (InputError, PermissionError):
        raise
    except Exception:
        # The libraries raise whatever a damaged file happens to trip, with its content in the message.
        cause = "cannot be read as a workbook: it is damaged, has a password, or is not .xlsx, .xlsm or .xls"
        raise refusal(cause, file) from None
    if not sheets:
        raise refusal("is empty: it needs at least a header", file)
    return sheets


def _xlsx(path: Path, file: str) -> Iterator[RawSheet]:
    import openpyxl

    _check_archive(path, file)
    with path.open("rb") as stream:
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            for each in book.worksheets:
                sheet: Any = each
                sheet.reset_dimensions()  # The stated size can be too small, which would lose rows.
                rows = (
                    [None if cell.value is None else _text(cell.value, cell.number_format) for cell in row]
                    for row in sheet.iter_rows()
                )
                yield sheet.title, sheet.sheet_state != "visible", rows


def _check_archive(path: Path, file: str) -> None:
    with zipfile.ZipFile(path) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), limits.MAX_UNPACKED_BYTES, file, "unpacks to")
        for name in archive.namelist():
            if not name.endswith(".xml"):
                continue
            with archive.open(name) as part:
                tail = b""
                while piece := part.read(limits.MAX_LINE_LENGTH):
                    if len(piece) == limits.MAX_LINE_LENGTH and b"<" not in piece:
                        raise refusal(limits.TOO_LONG, file)
                    if b"<f" in (text := tail + piece) and _UNCALCULATED.search(text):
                        raise refusal("has formulas that were never calculated: open it in Excel and save it", file)
                    tail = piece[-10_000:]


def _xls(path: Path, file: str) -> Iterator[RawSheet]:
    import xlrd

    check_size(path.stat().st_size, limits.MAX_UNPACKED_BYTES // 4, file)
    book = xlrd.open_workbook(str(path), logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True)

    def text(cell: xlrd.sheet.Cell) -> str | None:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _text(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)
        return str(cell.value) or None

    with book:
        for sheet in book:
            yield sheet.name, bool(sheet.visibility), ([text(cell) for cell in row] for row in sheet.get_rows())


def _text(value: object, number_format: str | None) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    shown = number_format or ""
    if "%" in shown and "%" in _LITERALS.sub("", shown):
        return f"{Decimal(repr(value)).scaleb(2):f}%{TYPED}"
    digits = repr(value).removesuffix(".0")
    if len(shown) > 1 and not shown.strip("0") and digits.isdigit():
        return digits.zfill(len(shown))
    return digits + TYPED


def _frames(rows: Iterator[Row], place: str, room: int) -> tuple[list[pl.DataFrame], int]:
    """The filled rows, and the room for cells that is left."""

    def filled() -> Iterator[tuple[int, Row]]:
        nonlocal room
        for number, row in enumerate(rows, start=1):
            room -= len(row)
            if room < 0 or number > _MAX_SHEET_ROWS:
                raise refusal(too_many, place)
            while row and not row[-1]:
                row.pop()
            if len(row) > limits.MAX_COLUMNS:
                raise refusal(limits.TOO_WIDE, place, number)
            if row:
                yield number, row

    too_many = f"the workbook has more than {limits.MAX_WORKBOOK_CELLS:,} cells, which is the limit: split it"
    frames, source = [], filled()
    while batch := list(islice(source, _BATCH_ROWS)):
        numbers, cells = zip(*batch, strict=True)
        width = max(map(len, cells))
        room -= sum(width - len(row) for row in cells)
        frames.append(grid(numbers, cells, width))
    if sum(frame.height for frame in frames) * max((frame.width for frame in frames), default=0) > (
        2 * limits.MAX_WORKBOOK_CELLS
    ):
        raise refusal(too_many, place)
    return frames, room


def _sheet(file: str, name: str, is_hidden: bool, frames: list[pl.DataFrame]) -> Sheet:
    cells = pl.concat(frames, how="diagonal")
    top = {number: row for number, *row in cells.filter(pl.col("source_row") <= limits.HEADER_WITHIN_ROWS).iter_rows()}
    head = [
        [(cell or "").removesuffix(TYPED) for cell in top.get(number, [])]
        for number in range(1, max(top, default=0) + 1)
    ]

    def batches(header_row: int) -> Iterator[pl.DataFrame]:
        yield cells.filter(pl.col("source_row") > header_row)

    return Sheet(file, "workbook", head, batches, name, is_typed=True, is_hidden=is_hidden)
