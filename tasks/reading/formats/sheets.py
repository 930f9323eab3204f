"""What every format is turned into: a grid of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

TYPED = "\ue000"
"""Ends a cell that the file holds as a number: its point is a decimal point, and it has no leading zeros."""
BATCH_CELLS = 1_000_000
_SPACES = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"


@dataclass(frozen=True)
class Sheet:
    file: str
    form: str
    """The format, in words."""
    head: list[list[str]]
    """The first rows, among which is the header."""
    batches: Callable[[int], Iterator[pl.DataFrame]]
    """The rows below a row number, afresh at each call: `source_row`, then text columns "0", "1" and so on.

    Cells are trimmed, and blank ones are null. A `fault` column, if any, says what is wrong with a row's shape.
    """
    name: str | None = None
    is_typed: bool = False
    is_hidden: bool = False
    delimiter: str | None = None

    @property
    def place(self) -> str:
        return place_of(self.file, self.name)


def place_of(file: str, sheet: str | None) -> str:
    return file if sheet is None else f"{file}[{sheet}]"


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
