"""A table of the report, which the page and the workbook each show in their own way."""

from dataclasses import dataclass

import polars as pl

from lifeval.tasks.support.workbook import Column
from lifeval.tasks.text.figures import shown

POLICY = ("policy_id", "Policy", "text")
DISCLOSED_YEARS = 5
"""How many years the disclosures show one by one."""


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


def total_row(frame: pl.DataFrame, label: str) -> pl.DataFrame:
    """The first column holds the labels, and the others are summed."""
    return frame.select(pl.lit(label).alias(frame.columns[0]), pl.col(frame.columns[1:]).sum())


def with_total(frame: pl.DataFrame) -> pl.DataFrame:
    return stacked(frame, total_row(frame, "Total"))


def stacked(rows: pl.DataFrame, last: pl.DataFrame) -> pl.DataFrame:
    return pl.concat([rows, last], how="vertical_relaxed")


def largest(frame: pl.DataFrame, most: int = 10) -> pl.DataFrame:
    """The first few rows, and one that sums the rest. The frame is as for `total_row`."""
    if frame.height <= most:
        return frame
    return stacked(frame.head(most), total_row(frame.slice(most), f"{frame.height - most:,} more"))
