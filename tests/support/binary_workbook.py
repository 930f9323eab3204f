"""A small .xlsb workbook, from the records in Microsoft's [MS-XLSB]. No library at hand writes formulas or errors."""

import struct
import zipfile
from datetime import date

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_FORMATS = (0, 14, 9)
"""Of the cell styles: general, date and percent."""


def _record(code, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(code) + number(len(body)) + body


def _string(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _cell(column, value, day_0):
    def start(style=0):
        return struct.pack("<II", column, style)

    if isinstance(value, date):
        return _record(5, start(1) + struct.pack("<d", (value - day_0).days))
    if not isinstance(value, str):
        return _record(5, start() + struct.pack("<d", value))
    if value == "#REF!":
        return _record(3, start() + b"\x17")
    if value.startswith("="):
        formula = struct.pack("<HIBHI", 0, 3, 0x1E, int(value[1:]), 0)
        return _record(9, start() + struct.pack("<d", 0) + formula)
    if value.endswith("%") and value[0].isdigit():
        return _record(5, start(2) + struct.pack("<d", float(value[:-1]) / 100))
    return _record(6, start() + _string(value))


def _links(*targets):
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONSHIPS}/{sort}" Target="{target}"/>'
        for number, (sort, target) in enumerate(targets, start=1)
    )
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{links}</Relationships>'
    )


def write_binary_workbook(path, rows, merges=(), *, is_1904=False):
    """`merges` are (top, bottom, left, right), from 0. `=5` is a formula whose result is stored as 0."""
    day_0 = date(1904, 1, 1) if is_1904 else date(1899, 12, 30)
    size = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    sheet = [_record(129), _record(148, size), _record(145)]
    for number, row in enumerate(rows):
        sheet.append(_record(0, struct.pack("<IIHHBI", number, 0, 300, 0, 0, 0)))
        sheet += [_cell(column, value, day_0) for column, value in enumerate(row) if value is not None]
    sheet += [_record(146), _record(177, struct.pack("<I", len(merges)))]
    sheet += [*(_record(176, struct.pack("<4I", *each)) for each in merges), _record(178), _record(130)]
    book = [
        _record(131),
        _record(153, struct.pack("<II", is_1904, 0) + _string("")),
        _record(143),
        _record(156, struct.pack("<II", 0, 1) + _string("rId1") + _string("Sheet1")),
        _record(144),
        _record(157, struct.pack("<IIIdiH", 0, 1, 100, 0.001, 1, 1)),
        _record(132),
    ]
    styles = [_record(278), _record(615, struct.pack("<I", 0)), _record(616)]
    styles.append(_record(617, struct.pack("<I", len(_FORMATS))))
    styles += [*(_record(47, struct.pack("<HH12x", 0, each)) for each in _FORMATS), _record(618), _record(279)]
    parts = {
        "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
        "_rels/.rels": _links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": _links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")),
        "xl/workbook.bin": b"".join(book),
        "xl/styles.bin": b"".join(styles),
        "xl/worksheets/sheet1.bin": b"".join(sheet),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
