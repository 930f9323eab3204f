"""Excel's XML workbooks. openpyxl shows error cells, number formats and formulas, which faster readers drop."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any
from xml.etree import ElementTree

from lifeval.tasks.reading.formats.sheets import UNCALCULATED, Merge
from lifeval.tasks.reading.formats.workbooks.raw import RawSheet, Row, cell_text, doubtful_result

_PIECE, _OVERLAP = 1 << 20, 10_000
_STYLES = "xl/styles.xml"
_STRICT = {
    b"purl.oclc.org/ooxml/%b/%b" % each: b"schemas.openxmlformats.org/%b/2006/%b" % each
    for each in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships"))
}
_FORMULA_END = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*"
_NO_RESULT = re.compile(_FORMULA_END + rb"(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</(?:\w+:)?c>)")
_ZERO_RESULT = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>0(?:\.0+)?<")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:Completed|Id)=["'](?:0|false)["']""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


@dataclass
class _Facts:
    """What a sheet's XML says that openpyxl does not pass on as it streams."""

    is_doubtful: bool
    """The workbook asks to be calculated when it is opened."""
    lacks_results: bool = False
    has_zero_results: bool = False
    merges: dict[bytes, None] = field(default_factory=dict)


def relationships(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """What a part refers to, by id: its sort, such as `styles`, and its name in the archive."""
    folder, name = posixpath.split(part)
    return {
        each.attrib["Id"]: (
            posixpath.basename(each.attrib["Type"]),
            posixpath.normpath(posixpath.join("/", folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    }


def xlsx_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[RawSheet]:
    import openpyxl

    main = dict(relationships(archive, "").values())["officeDocument"]
    outline, related = archive.read(main), relationships(archive, main)
    parts = {
        sheet.attrib["name"]: related[value][1]
        for sheet in ElementTree.fromstring(outline).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in related
    }
    styles = dict(related.values()).get("styles", _STYLES)
    is_doubtful = b"calcPr" not in outline or _TO_BE_CALCULATED.search(outline) is not None
    with ExitStack() as stack:
        is_usual = styles == _STYLES and not any(each in outline for each in _STRICT)
        stream = stack.enter_context(path.open("rb")) if is_usual else stack.enter_context(TemporaryFile())
        if not is_usual:
            _write_as_usual(archive, styles, stream)

        def opened(*, data_only: bool) -> Any:  # noqa: ANN401
            book = openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
            return stack.enter_context(closing(book))

        values, formulas = opened(data_only=True), None
        for sheet in values.worksheets:
            facts = _facts(archive, parts[sheet.title], is_doubtful=is_doubtful)
            if facts.lacks_results or (facts.is_doubtful and facts.has_zero_results):
                formulas = formulas or opened(data_only=False)
                rows = _with_formulas(sheet, formulas[sheet.title], is_doubtful=facts.is_doubtful)
            else:
                rows = ([_text(cell) for cell in row] for row in _rows(sheet))
            merges = [_merge(each.decode()) for each in facts.merges]
            yield RawSheet(sheet.title, sheet.sheet_state != "visible", rows, merges, values.epoch.date())


def _write_as_usual(archive: zipfile.ZipFile, styles: str, stream: IO[bytes]) -> None:
    """openpyxl finds no sheets in Strict Open XML, and looks for the styles under one name only."""
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _STRICT.items():
                content = content.replace(strict, usual)
            if name != _STYLES or name == styles:
                copy.writestr(_STYLES if name == styles else name, content)


def _facts(archive: zipfile.ZipFile, name: str, *, is_doubtful: bool) -> _Facts:
    facts, tail = _Facts(is_doubtful), b""
    with archive.open(name) as part:
        while piece := part.read(_PIECE):
            text, tail = tail + piece, piece[-_OVERLAP:]
            if b"<f" in text or b":f" in text:
                facts.lacks_results = facts.lacks_results or _NO_RESULT.search(text) is not None
                facts.has_zero_results = facts.has_zero_results or _ZERO_RESULT.search(text) is not None
            facts.is_doubtful |= b"fullCalcOnLoad" in text and _TO_BE_CALCULATED.search(text) is not None
            facts.merges |= dict.fromkeys(_MERGE.findall(text))
    return facts


def _merge(reference: str) -> Merge:
    from openpyxl.utils.cell import coordinate_to_tuple

    (top, left), (bottom, right) = map(coordinate_to_tuple, reference.split(":"))
    return Merge(top, bottom, left - 1, right - 1)


def _rows(sheet: Any) -> Any:  # noqa: ANN401
    sheet.reset_dimensions()  # The stated size can be too small, which would lose rows.
    return sheet.iter_rows()


def _with_formulas(values: Any, formulas: Any, *, is_doubtful: bool) -> Iterator[Row]:  # noqa: ANN401
    def text(cell: Any, written: Any) -> str | None:  # noqa: ANN401
        if written.data_type != "f":
            return _text(cell)
        if cell.value is None and cell.data_type != "str":
            return UNCALCULATED
        return doubtful_result(cell.value, _text(cell)) if is_doubtful else _text(cell)

    for row, written_row in zip(_rows(values), _rows(formulas), strict=True):
        yield list(map(text, row, written_row))


def _text(cell: Any) -> str | None:  # noqa: ANN401
    value = cell.value
    if isinstance(value, str):
        return _ESCAPE.sub(_unescaped, value) if "_x" in value else value
    return None if value is None else cell_text(value, cell.number_format)


def _unescaped(escape: re.Match[str]) -> str:
    """No program escapes a letter or a digit, so such text is meant as it stands."""
    code = int(escape[1], 16)
    return escape[0] if chr(code).isalnum() or not 0 < code < 0xD800 else chr(code)
