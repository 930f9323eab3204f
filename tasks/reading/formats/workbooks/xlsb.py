"""Excel's binary workbooks. calamine gives the values; the records give what it drops.

That is error cells, number formats, merged cells, formulas, the date system, and a sheet's size before it is read.
"""

import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.dates import EXCEL_DAY_0
from lifeval.tasks.reading.formats.sheets import Merge, place_of
from lifeval.tasks.reading.formats.workbooks.raw import DAY_0_OF_1904, RawSheet, Row, cell_text, doubtful_result
from lifeval.tasks.reading.formats.workbooks.xlsx import relationships
from lifeval.tasks.reading.limits import refusal

_MAIN = "xl/workbook.bin"
_ROW, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _CALCULATION, _MERGE, _CELL_STYLES = 0, 44, 47, 153, 156, 157, 176, 617
_CELLS, _FORMULAS, _ERROR_CELLS = range(2, 12), range(8, 12), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}

Place = tuple[int, int]


@dataclass
class _Facts:
    errors: dict[Place, str] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    formulas: set[Place] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    height: int = 0
    width: int = 0


def xlsb_sheets(path: Path, archive: zipfile.ZipFile, file: str) -> Iterator[RawSheet]:
    from python_calamine import CalamineWorkbook

    outline, related = list(_records(archive.read(_MAIN))), relationships(archive, _MAIN)
    settings = dict(outline)
    day_0 = DAY_0_OF_1904 if settings.get(_PROPERTIES, b"\0")[0] & 1 else EXCEL_DAY_0
    is_doubtful = _CALCULATION not in settings or bool(settings[_CALCULATION][24] & 1)
    styles = dict(related.values()).get("styles")
    formats = _number_formats(archive.read(styles)) if styles else []
    with path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
        for body in (body for code, body in outline if code == _SHEET):
            link, after = _string(body, 8)
            name, (sort, part) = _string(body, after)[0], related[link]
            if sort != "worksheet":
                continue
            facts = _facts(archive.read(part), formats, is_doubtful=is_doubtful)
            if facts.width > limits.MAX_COLUMNS:
                raise refusal(limits.TOO_WIDE, place_of(file, name))
            if facts.height * facts.width > limits.MAX_WORKBOOK_CELLS:
                raise refusal(limits.TOO_MANY_CELLS, place_of(file, name))
            values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            cells = {number: dict(enumerate[object](row)) for number, row in enumerate(values)}
            yield RawSheet(name, body[0] != 0, _rows(cells, facts), facts.merges, day_0)


def _rows(cells: dict[int, dict[int, object]], facts: _Facts) -> Iterator[Row]:
    def text(place: Place) -> str | None:
        value = facts.errors.get(place) or cells.get(place[0], {}).get(place[1], "")
        shown = cell_text(value, facts.formats.get(place))
        return doubtful_result(value, shown) if place in facts.formulas else shown or None

    for number in range(facts.height):
        yield [text((number, position)) for position in range(facts.width)]


def _facts(content: bytes, formats: list[str], *, is_doubtful: bool) -> _Facts:
    facts, row = _Facts(), 0
    for code, body in _records(content):
        if code == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif code == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            facts.merges.append(Merge(top + 1, bottom + 1, left, right))
        elif code in _CELLS:
            column, style = struct.unpack_from("<IH", body)
            facts.height, facts.width = max(facts.height, row + 1), max(facts.width, column + 1)
            if code in _ERROR_CELLS:
                facts.errors[row, column] = _ERRORS.get(body[8], "#VALUE!")
            if code in _FORMULAS and is_doubtful:
                facts.formulas.add((row, column))
            if style < len(formats) and formats[style]:
                facts.formats[row, column] = formats[style]
    return facts


def _number_formats(content: bytes) -> list[str]:
    """Of each cell style."""
    known, formats, has_begun = dict(_PERCENT_FORMATS), [], False
    for code, body in _records(content):
        has_begun |= code == _CELL_STYLES
        if code == _FORMAT:
            known[int.from_bytes(body[:2], "little")] = _string(body, 2)[0]
        elif code == _STYLE and has_begun:
            formats.append(known.get(int.from_bytes(body[2:4], "little"), ""))
    return formats


def _string(body: bytes, start: int) -> tuple[str, int]:
    """The text, and where it ends."""
    stop = start + 4 + 2 * int.from_bytes(body[start : start + 4], "little")
    return body[start + 4 : stop].decode("utf-16-le"), stop


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0

    def number() -> int:
        """Seven bits a byte, the least first."""
        nonlocal position
        value = 0
        for shift in (0, 7, 14, 21):
            byte = content[position]
            position += 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while position < len(content):
        code, size = number(), number()
        yield code, content[position : position + size]
        position += size
