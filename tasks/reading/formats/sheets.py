"""What every format is turned into: a grid of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePosixPath
from typing import NamedTuple

import polars as pl

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.dates import EXCEL_DAY_0

TYPED = "\ue000"
"""Ends a cell that the file holds as a number: its point is a decimal point, and it has no leading zeros."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose stored result is missing, or is a placeholder."""
YEARS = "years"
BATCH_CELLS = 1_000_000
_SPACES = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"


class Merge(NamedTuple):
    """Merged cells: the first and last row, from 1, and the first and last column, from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Sheet:
    file: str
    form: str
    """The format, in words."""
    head: list[list[str]] = field(default_factory=list)
    """The first rows, among which is the header."""
    batches: Callable[[int], Iterator[pl.DataFrame]] = lambda _: iter(())
    """The rows below a row number, afresh at each call: `source_row`, then text columns "0", "1" and so on.

    Cells are trimmed, and blank ones are null. A `fault` column, if any, says what is wrong with a row's shape.
    """
    name: str | None = None
    is_typed: bool = False
    is_hidden: bool = False
    delimiter: str | None = None
    merges: Sequence[Merge] = ()
    """Those in the head."""
    day_0: date = EXCEL_DAY_0
    is_transposed: bool = False
    """Its rows are the file's columns."""
    shown: pl.DataFrame | None = None
    """`source_row`, `position` and `unit` of the numbers whose format shows a currency, or `YEARS`."""

    def rows_shown_in(self, unit: str, position: int) -> list[int]:
        return [] if self.shown is None else self.shown.filter(unit=unit, position=position)["source_row"].to_list()

    @property
    def place(self) -> str:
        return place_of(self.file, self.name)

    @property
    def name_in_words(self) -> str:
        """Its own, or else its file's."""
        return (self.name or PurePosixPath(self.file).stem).replace("_", " ")


def place_of(file: str, sheet: str | None) -> str:
    return file if sheet is None else f"{file}[{sheet}]"


def column_letter(position: int) -> str:
    return (column_letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def whole_sheet(sheet: Sheet, cells: pl.DataFrame, merges: Sequence[Merge] = ()) -> Sheet:
    """The sheet, with cells that are all in memory."""
    top = {number: row for number, *row in cells.filter(pl.col("source_row") <= limits.HEADER_WITHIN_ROWS).iter_rows()}
    head = [
        [(cell or "").removesuffix(TYPED) for cell in top.get(number, [])]
        for number in range(1, max(top, default=0) + 1)
    ]

    def batches(header_row: int) -> Iterator[pl.DataFrame]:
        yield cells.filter(pl.col("source_row") > header_row)

    return replace(sheet, head=head, batches=batches, merges=[each for each in merges if each.top <= len(head)])


def trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    return cells.with_columns(pl.col(pl.String).str.strip_chars(_SPACES).replace("", None))


def grid(numbers: Sequence[int], rows: Sequence[Sequence[str | None]], width: int) -> pl.DataFrame:
    """Rows of any length, cut or padded to a width."""
    blanks = [None] * width
    columns = zip(*(row if len(row) == width else [*row, *blanks][:width] for row in rows), strict=True)
    texts = [pl.Series(str(position), cells, pl.String) for position, cells in enumerate(columns)]
    return trimmed(pl.DataFrame([pl.Series("source_row", numbers, pl.Int32), *texts]))


def numbered(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    cells.columns = [str(position) for position in range(cells.width)]
    return cells.select(pl.int_range(first_row, first_row + cells.height, dtype=pl.Int32).alias("source_row"), pl.all())
