"""The table's hazards for each LE report, before the underwriter's opinion is applied."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks
from lifeval.actuarial.mortality.longevity.improvement import Improvement
from lifeval.actuarial.mortality.tables import CLOSING_YEARS, MAX_RATE, MortalityTable, monthly_hazards


@dataclass(frozen=True)
class Baselines:
    """Monthly hazards by year of the report. Reports with the same table, age and year share a column."""

    hazards: Floats
    """(years, columns). The last year of every column is 0: past its end a curve is closed, not scaled."""
    column: Ints
    years: Ints
    """The length of each report's curve; 0 if the table has no rates for its age."""

    def blocks(self, where: Bools, size: int | None = None) -> Iterator[Ints]:
        """The chosen reports that have rates, in blocks of like length."""
        rows = np.flatnonzero(where & (self.years > 0))
        return (rows[block] for block in blocks(self.years[rows], size=size))

    def subset(self, reports: Ints) -> "Baselines":
        return Baselines(self.hazards, self.column[reports], self.years[reports])

    def by_year(self, reports: Ints) -> Floats:
        """(years, reports), as long as the longest of these curves."""
        return self.hazards[: self.years[reports].max(), self.column[reports]]

    def onward(self, reports: Ints, first_year: Ints, years: int) -> Floats:
        """The hazard of each report in so many years from this year of its curve. The years are a new first axis."""
        cells = first_year * self.hazards.shape[1] + self.column[reports]
        onward = np.empty((years, *cells.shape))
        for later, row in enumerate(onward):
            # A year beyond the array is clipped to its last cell, which is 0 like all of the last year.
            self.hazards[min(later, len(self.hazards) - 1) :].take(cells, out=row, mode="clip")
        return onward


@dataclass(frozen=True)
class Basis:
    """The standard mortality: one table for each class of life, and yearly improvement."""

    tables: Sequence[MortalityTable]
    select: bool = True
    improvements: Sequence[Improvement] = ()
    """One for each table, or none at all."""
    factor: float = 1.0
    """On every yearly rate up to the table's last age."""

    def baselines(self, table: Ints, age: Ints, start_month: Ints) -> Baselines:
        """The baselines of reports on these tables and ages, whose clocks start in these months."""
        start_year = start_month // 12 if self.improvements else np.zeros_like(start_month)
        keys = (start_year * len(self.tables) + table) * 1000 + np.clip(age + 1, 0, 999)
        # Keys of 16 bits sort in linear time.
        keys = keys.astype(np.min_scalar_type(keys.max(initial=0)))
        _, first, column = np.unique(keys, return_index=True, return_inverse=True)
        longest = max(each.last_age for each in self.tables) + 1 + CLOSING_YEARS
        hazards = np.zeros((longest + 1, len(first)))
        years = np.zeros(len(first), dtype=np.int64)
        for index, report in enumerate(first):
            with suppress(ValueError):
                rates = self._rates(table[report], age[report], start_year[report])
                hazards[: len(rates), index] = monthly_hazards(rates)
                years[index] = len(rates)
        return Baselines(hazards, column, years[column])

    def _rates(self, table: int, age: int, start_year: int) -> Floats:
        rates = self.tables[table].rates(age, select=self.select)
        if self.improvements:
            year = np.arange(len(rates) - CLOSING_YEARS)
            rates[year] = self.improvements[table].applied(rates[year], age + year, start_year + year)
        if self.factor != 1:
            rates[:-CLOSING_YEARS] = np.minimum(rates[:-CLOSING_YEARS] * self.factor, MAX_RATE)
        return rates
