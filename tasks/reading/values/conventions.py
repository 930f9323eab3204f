"""What a file's plain cells show about how to read its doubtful ones."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from lifeval.schemas.settings.reading import InputSettings

DATE_ORDERS = ("month_first", "day_first")
DECIMAL_MARKS = (".", ",")
_SIGNS = {"EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"} | dict.fromkeys(
    ("USD", "CAD", "AUD", "NZD", "SGD", "HKD"), "$"
)


class SheetColumn(NamedTuple):
    place: str
    header: str


class Parsed(NamedTuple):
    values: pl.Series
    causes: pl.Series | None = None
    """Why each cell could not be read; null for those that could."""


@dataclass
class Conventions:
    """The first pass through a file gathers evidence. A second is made only if some cell had to wait for it."""

    settings: InputSettings
    seen: set[str] = field(default_factory=set)
    """Date orders and decimal marks that some cell can only have."""
    currencies: set[str] = field(default_factory=set)
    bare_ranges: dict[SheetColumn, tuple[float, float]] = field(default_factory=dict)
    """By column, the least and greatest of its numbers that have no % sign."""
    date_shapes: dict[SheetColumn, Counter[str]] = field(default_factory=dict)
    with_own_units: set[SheetColumn] = field(default_factory=set)
    """Columns in which some cell states its unit, as 1.5M does."""
    is_waiting: bool = False
    is_settled: bool = False

    @property
    def date_order(self) -> str | None:
        return self._choice(DATE_ORDERS, self.settings.date_order)

    @property
    def decimal_mark(self) -> str | None:
        return self._choice(DECIMAL_MARKS, self.settings.decimal_mark)

    @property
    def distinct_currencies(self) -> list[str]:
        """A sign beside a code that it can stand for is that currency."""
        return sorted(self.currencies - {_SIGNS.get(each) for each in self.currencies})

    def conflict(self, choices: tuple[str, str]) -> bool:
        return self.seen.issuperset(choices)

    def _choice(self, choices: tuple[str, str], setting: str | None) -> str | None:
        shown = self.seen.intersection(choices)
        return shown.pop() if len(shown) == 1 else setting
