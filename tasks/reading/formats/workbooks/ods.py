"""OpenDocument spreadsheets, whose cells say what they are. calamine would drop the errors and the merged cells."""

import zipfile
from collections.abc import Iterator
from datetime import date
from xml.etree.ElementTree import Element, iterparse

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.dates import EXCEL_DAY_0
from lifeval.tasks.reading.formats.sheets import UNCALCULATED, Merge, place_of
from lifeval.tasks.reading.formats.workbooks.raw import RawSheet, Row, cell_text, doubtful_result
from lifeval.tasks.reading.limits import refusal

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")

Events = Iterator[tuple[str, Element]]


def ods_sheets(archive: zipfile.ZipFile, file: str) -> Iterator[RawSheet]:
    hidden_styles, day_0 = set(), EXCEL_DAY_0
    is_doubtful = "meta.xml" not in archive.namelist() or b"Office/" not in archive.read("meta.xml")
    with archive.open("content.xml") as content:
        events = iterparse(content, ("start", "end"))
        for event, element in events:
            if event == "start" and element.tag == f"{_TABLE}table":
                name = element.attrib[f"{_TABLE}name"]
                merges: list[Merge] = []
                rows = _rows(events, merges, place_of(file, name), is_doubtful=is_doubtful)
                yield RawSheet(name, element.get(f"{_TABLE}style-name") in hidden_styles, rows, merges, day_0)
            elif element.tag == f"{_TABLE}null-date":
                day_0 = date.fromisoformat(element.get(f"{_TABLE}date-value", str(EXCEL_DAY_0))[:10])
            elif element.tag == f"{_STYLE}style" and element.find(f"*[@{_TABLE}display='false']") is not None:
                hidden_styles.add(element.get(f"{_STYLE}name"))


def _rows(events: Events, merges: list[Merge], place: str, *, is_doubtful: bool) -> Iterator[Row]:
    """To the end of the table. Blank rows and cells are counted and not made, since a sheet ends with a million."""
    number = done = 0
    for event, element in events:
        if event == "end" and element.tag == f"{_TABLE}table":
            return
        if event != "end" or element.tag != f"{_TABLE}table-row":
            continue
        row: Row = []
        position = 0
        for cell in element:
            times = _count(cell, "columns-repeated")
            if cell.tag == f"{_TABLE}table-cell" and (text := _shown(cell, is_doubtful=is_doubtful)):
                if position + times > limits.MAX_COLUMNS:
                    raise refusal(limits.TOO_WIDE, place, number + 1)
                row += [None] * (position - len(row))
                row += [text] * times
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    merges.append(Merge(number + 1, number + down, position, position + across - 1))
            position += times
        times = _count(element, "rows-repeated")
        if row:
            yield from ([] for _ in range(number - done))
            yield from (list(row) for _ in range(times))
            done = number + times
        number += times
        element.clear()


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _shown(cell: Element, *, is_doubtful: bool) -> str:
    sort, is_formula = cell.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in cell.attrib
    text = "\n".join(map(_words, cell.iterfind(f"{_TEXT}p")))
    value: object = text
    if cell.get(_CALC_TYPE) == "error" or (is_formula and text.startswith(("#", "Err:"))):
        return text if text.startswith("#") else "#VALUE!"
    if is_formula and sort is None and cell.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    if sort in ("float", "currency", "percentage"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        is_padded = text.isdigit() and text.startswith("0")
        unit = "".join(each for each in text if not each.isdigit() and each != "%")
        text = cell_text(value, "0%" if sort == "percentage" else "0" * len(text) if is_padded else unit)
    elif sort in ("date", "boolean"):
        text = cell.attrib[f"{_OFFICE}{sort}-value"][:10]
    return doubtful_result(value, text) if is_formula and is_doubtful else text


def _words(element: Element) -> str:
    inner = ((" " if each.tag in _SPACES else _words(each)) + (each.tail or "") for each in element)
    return (element.text or "") + "".join(inner)
