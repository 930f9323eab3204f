"""The tables of a web page, which is what many systems' "Export to Excel" saves as .xls."""

from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.encodings import encoding_of, text_pieces
from lifeval.tasks.reading.formats.sheets import Merge
from lifeval.tasks.reading.formats.workbooks.raw import RawSheet, Row
from lifeval.tasks.reading.limits import refusal


def web_page_sheets(path: Path, file: str) -> Iterator[RawSheet]:
    """One sheet, with the tables and the lines between them one below another, as Excel opens it."""
    page = _Page(file)
    for piece in text_pieces(path, encoding_of(path, file), file):
        page.feed(piece)
    if not page.has_table:
        raise refusal("is a web page with no table in it", file)
    if page.open_tables:
        raise refusal("is a web page that is cut short: its table does not end", file)
    rows: Iterator[Row] = ([" ".join(cell.split()) for cell in row] for row in page.rows)
    yield RawSheet("Sheet1", False, rows, page.merges)


class _Page(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.merges: list[Merge] = []
        self.has_table, self.open_tables = False, 0
        self._file, self._is_in_cell, self._is_unseen = file, False, False
        self._covered_until: dict[int, int] = {}
        self._room = limits.MAX_WORKBOOK_CELLS

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = tag in ("script", "style", "title", "xml")
        if tag == "table":
            self.has_table, self.open_tables = True, self.open_tables + 1
        elif tag == "tr":
            self.rows.append([])
            self._is_in_cell = False
        elif tag in ("td", "th") and self.rows:
            spans = {name: max(int(value), 1) for name, value in attrs if value and value.isdecimal()}
            self._start_cell(spans.get("rowspan", 1), spans.get("colspan", 1))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = False
        self._is_in_cell &= tag not in ("td", "th", "tr", "table")
        self.open_tables = max(self.open_tables - (tag == "table"), 0)

    def handle_data(self, data: str) -> None:
        if self._is_in_cell and not self._is_unseen:
            self.rows[-1][-1] += data
        elif data.strip() and not self._is_unseen:
            self.rows.append([data])

    def _start_cell(self, down: int, across: int) -> None:
        row, number = self.rows[-1], len(self.rows)
        while self._covered_until.get(len(row), 0) >= number:
            row.append("")
            self._room -= 1
        if len(row) + across > limits.MAX_COLUMNS:
            raise refusal(limits.TOO_WIDE, self._file, number)
        if self._room < 0:
            raise refusal(limits.TOO_MANY_CELLS, self._file)
        if down * across > 1:
            self.merges.append(Merge(number, number + down - 1, len(row), len(row) + across - 1))
            self._covered_until |= dict.fromkeys(range(len(row), len(row) + across), number + down - 1)
        row.append("")
        self._is_in_cell = True
