"""Excel 97 to 2003 workbooks."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from lifeval.tasks.reading.dates import EXCEL_DAY_0
from lifeval.tasks.reading.formats.sheets import Merge
from lifeval.tasks.reading.formats.workbooks.raw import DAY_0_OF_1904, RawSheet, Row, cell_text, doubtful_result

_FORMULA, _END, _UNCALCED, _SHEET, _CALCULATED_BY = 0x06, 0x0A, 0x5E, 0x85, 0x1C1


def xls_sheets(content: bytes) -> Iterator[RawSheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )

    def text(cell: xlrd.sheet.Cell) -> str | None:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return cell_text(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)
        return str(cell.value) or None

    def rows(sheet: xlrd.sheet.Sheet, doubtful: set[tuple[int, int]]) -> Iterator[Row]:
        for number, row in enumerate(sheet.get_rows()):
            yield [
                doubtful_result(cell.value, text(cell)) if (number, position) in doubtful else text(cell)
                for position, cell in enumerate(row)
            ]

    with book:
        day_0 = DAY_0_OF_1904 if book.datemode else EXCEL_DAY_0
        for doubtful, sheet in zip(list(_doubtful_formulas(book)), book, strict=True):
            merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
            yield RawSheet(sheet.name, bool(sheet.visibility), rows(sheet, doubtful), merges, day_0)


def _doubtful_formulas(book: Any) -> Iterator[set[tuple[int, int]]]:  # noqa: ANN401
    """For each worksheet, where its formulas are, unless a spreadsheet program calculated them. xlrd does not say."""
    outline = list(_records(book.mem, book.base))
    is_calculated = any(code == _CALCULATED_BY for code, _ in outline)
    for code, body in outline:
        if code == _SHEET and body[5] == 0:
            start = book.base + int.from_bytes(body[:4], "little")
            found = [each for each in _records(book.mem, start) if each[0] in (_FORMULA, _UNCALCED)]
            is_trusted = is_calculated and all(code == _FORMULA for code, _ in found)
            yield {struct.unpack_from("<HH", body) for code, body in found if code == _FORMULA and not is_trusted}


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while position + 4 <= len(stream):
        code, size = struct.unpack_from("<HH", stream, position)
        if code == _END:
            return
        yield code, stream[position + 4 : position + 4 + size]
        position += 4 + size
