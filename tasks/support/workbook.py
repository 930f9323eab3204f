"""Writing workbooks in which text stays text, and numbers and dates are real and formatted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from lifeval.schemas.errors import InputError
from lifeval.tasks.support.files import replacing

Value = str | bool | int | float | Decimal | date | None

INPUT = {"font_color": "#0000FF"}
"""The look of a figure that formulas read."""
_WIDTHS = (11, 60)
_STYLES: dict[str, dict[str, object]] = {
    "text": {},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True},
    "note": {"font_color": "#595959"},
    "header": {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8ECF1", "bottom": 1},
    "count": {"num_format": "#,##0"},
    "tenths": {"num_format": "#,##0.0"},
    "number": {"num_format": "#,##0.00"},
    "money": {"num_format": "#,##0.00"},
    "percent": {"num_format": "0.00%"},
    "factor": {"num_format": "0.000000"},
    "date": {"num_format": "yyyy-mm-dd"},
    "month": {"num_format": "yyyy-mm"},
}


class Formula(NamedTuple):
    """The only way to write one. `text` must never hold a user's words."""

    text: str
    result: float
    """What a viewer shows until it recalculates."""


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[Value | Formula]
    style: str = "text"
    is_input: bool = False


class Sheet:
    """Rows and columns count from 0."""

    def __init__(self, book: "Workbook", name: str) -> None:
        self.book, self.name = book, name
        self.raw = book.raw.add_worksheet(name)

    def write(self, row: int, column: int, cell: Value | Formula, style: str = "text", **extra: object) -> None:
        """`extra` is any further xlsxwriter format properties."""
        look = self.book.format(style, **extra)
        if isinstance(cell, Formula):
            self.raw.write_formula(row, column, cell.text, look, cell.result)
        elif not isinstance(cell, str):
            self.raw.write(row, column, cell, look)
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # xlsxwriter would take this for its own markup, and copy it into the file unescaped.
            self.raw.write_rich_string(row, column, cell[0], cell[1], cell[2:], look)
        else:
            self.raw.write_string(row, column, cell, look)

    def set_widths(self, widths: Sequence[int]) -> None:
        for column, width in enumerate(widths):
            self.raw.set_column(column, column, width)

    def write_table(self, columns: Sequence[Column], frozen_columns: int = 1) -> None:
        """Fill the sheet, under a header that stays in view and repeats in print."""
        for number, column in enumerate(columns):
            # Text would otherwise run up against the figures to its left.
            indent = {"align": "left", "indent": 1} if column.style == "text" else {"align": "right"}
            self.write(0, number, column.title, "header", **indent)
            for row, cell in enumerate(column.cells, start=1):
                self.write(row, number, cell, column.style, **indent, **(INPUT if column.is_input else {}))
        self.set_widths([_width(column) for column in columns])
        self.raw.set_row(0, 15 * max(len(column.title) // (_width(column) - 3) + 1 for column in columns))
        self.raw.freeze_panes(1, frozen_columns)
        self.raw.repeat_rows(0)


class Workbook:
    def __init__(self, file: BytesIO) -> None:
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.raw = xlsxwriter.Workbook(file, options)
        self._formats: dict[object, Any] = {}

    def sheet(self, name: str) -> Sheet:
        sheet = Sheet(self, name)
        sheet.raw.set_landscape()
        sheet.raw.fit_to_pages(1, 0)
        return sheet

    def format(self, style: str, **extra: object) -> Any:  # noqa: ANN401
        key = (style, *extra.items())
        if key not in self._formats:
            self._formats[key] = self.raw.add_format(_STYLES[style] | extra)
        return self._formats[key]


@contextmanager
def new_workbook(path: Path) -> Iterator[Workbook]:
    """The file appears whole on leaving, or not at all."""
    if path.suffix.lower() != ".xlsx" or path.is_dir():
        raise InputError(f"{path} cannot be the workbook: name a file that ends in .xlsx")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}")
    content = BytesIO()
    book = Workbook(content)
    yield book
    book.raw.close()
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def column_letters(column: int) -> str:
    return str(xlsxwriter.utility.xl_col_to_name(column))


def _width(column: Column) -> int:
    shown = (cell.result if isinstance(cell, Formula) else cell for cell in column.cells)
    lengths = [len(f"{each:,.2f}" if isinstance(each, float | Decimal) else str(each)) for each in shown]
    longest = max(*lengths, *map(len, column.title.split()), _WIDTHS[0])
    return min(longest + 3, _WIDTHS[1])
