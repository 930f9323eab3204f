"""A table of the report, which the page and the workbook each show in their own way."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import polars as pl

from lifeval.tasks.support.workbook import Column


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    note: str = ""
    has_total: bool = False
    """Whether the last row sums the others."""

    @property
    def rows(self) -> list[list[str]]:
        return [
            [shown(cell, column.style) for cell, column in zip(row, self.columns, strict=True)]
            for row in zip(*(column.cells for column in self.columns), strict=True)
        ]


def table_of(
    title: str, frame: pl.DataFrame, *columns: tuple[str, str, str], note: str = "", has_total: bool = False
) -> Table:
    """Each column is its name in the frame, its title and its style."""
    return Table(
        title, [Column(label, frame[name].to_list(), style) for name, label, style in columns], note, has_total
    )


def with_total(frame: pl.DataFrame, label: str = "Total") -> pl.DataFrame:
    """The first column holds the labels, and the others are summed."""
    total = frame.select(pl.lit(label).alias(frame.columns[0]), pl.col(frame.columns[1:]).sum())
    return pl.concat([frame, total], how="vertical_relaxed")


def shown(cell: object, style: str = "money") -> str:
    """The page rounds money to whole units. The workbook keeps the cents."""
    if cell is None:
        return "–"
    if isinstance(cell, date):
        return f"{cell:%b %Y}" if style == "month" else f"{cell.day} {cell:%B %Y}"
    if not isinstance(cell, int | float | Decimal) or style == "text":
        return str(cell)
    pattern = {"money": "z,.0f", "count": "z,.0f", "percent": "z,.1%"}.get(style, "z,.2f")
    return format(float(cell), pattern).replace("-", "−")


def signed(cell: float | Decimal, style: str = "money") -> str:
    return ("+" if cell > 0 else "") + shown(cell, style)
