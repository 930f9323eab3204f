"""A select and ultimate mortality table, and the monthly hazards that its yearly rates imply."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Floats

MAX_AGE = 150
MAX_RATE = 0.999999
CLOSING_YEARS = 3
"""Years past the table's last age that a curve runs on for, at a rate of 1, before it is closed."""
_LEAST_LAST_RATE = 0.2
"""Everyone dies once a table ends, so it must run on until few are left."""
_SELECTION_SPENT_AGE = 100
"""From this age a row of select rates may stop early, and the ultimate rates take over."""


@dataclass(frozen=True)
class MortalityTable:
    """Yearly death rates: `select[age, duration - 1]` and `ultimate[age]`, NaN where there is none."""

    select: Floats
    ultimate: Floats

    @property
    def last_age(self) -> int:
        return len(self.ultimate) - 1

    def rates(self, age: int, *, select: bool = True) -> Floats:
        """The rate in each year from selection at `age`. Past the table's last age it is 1.

        Raises ValueError if the table lacks a rate on the way.
        """
        if not 0 <= age <= self.last_age:
            raise ValueError("the mortality table has no rates for this age")
        rates = np.concatenate([self.ultimate[age:], np.ones(CLOSING_YEARS)])
        if select and age < len(self.select):
            selected = self.select[age, : len(rates) - CLOSING_YEARS]
            np.copyto(rates[: len(selected)], selected, where=~np.isnan(selected))
        if np.isnan(rates).any():
            raise ValueError("the mortality table has no rates for this age")
        return rates

    def checked(self, name: str) -> MortalityTable:
        """The table, with a rate of 0 taken as none. Raises ValueError if it has holes or ends too soon."""
        for grid in (self.select, self.ultimate):
            if (wrong := np.argwhere((grid < 0) | (grid > 1))).size:
                raise ValueError(f"{name} has a rate outside 0 to 1 at age {wrong[0, 0]}: {_instead(grid)}")
        select, ultimate = (np.where(grid == 0, np.nan, grid) for grid in (self.select, self.ultimate))
        ages = np.flatnonzero(~np.isnan(ultimate))
        if not ages.size or ages[-1] > MAX_AGE:
            raise ValueError(f"{name} has no ultimate rates by age, up to {MAX_AGE}")
        ultimate = ultimate[: ages[-1] + 1]
        if (holes := ages[:-1][np.diff(ages) > 1]).size:
            abridged = ": it gives only one age in five" if np.median(np.diff(ages)) == 5 else ""
            raise ValueError(f"{name} has no rate at age {holes[0] + 1}{abridged}")
        # A select rate may be missing before the youngest age covered, or after the table's end.
        issue_age, year = np.arange(len(select))[:, None], np.arange(select.shape[1])
        given = ~np.isnan(select)
        rows = np.flatnonzero(given.any(axis=1))
        if rows.size:
            youngest = (issue_age + year)[given].min()
            needed = (issue_age >= rows[0]) & (issue_age <= rows[-1]) & (issue_age + year >= youngest)
            has_ended = ~np.logical_or.accumulate(given[:, ::-1], axis=1)[:, ::-1]
            needed &= ~(has_ended & (issue_age + year >= _SELECTION_SPENT_AGE))
            if rows.size > 2 and np.median(np.diff(rows)) == 5:
                raise ValueError(f"{name} has select rates for only one age in five: use its ultimate rates alone")
            if (missing := np.argwhere(needed & ~given & (issue_age + year <= ages[-1]))).size:
                raise ValueError(f"{name} has no select rate at age {missing[0, 0]}, duration {missing[0, 1] + 1}")
        if ultimate[-1] < _LEAST_LAST_RATE:
            raise ValueError(f"{name} stops at age {ages[-1]}, on a rate of {ultimate[-1]:g}, with many still alive")
        return MortalityTable(select, ultimate)


def _instead(grid: Floats) -> str:
    """What values that are not all chances may be."""
    values = grid[~np.isnan(grid)]
    if values.min() < 0:
        return "a chance of dying cannot be negative"
    if grid.ndim == 1 and (np.diff(values) <= 0).sum() > 0.9 * len(values):
        return "it seems to hold the numbers living, not the chances of dying"
    return "it may hold factors, counts, or rates per hundred or per thousand"


def monthly_hazards(rates: ArrayLike) -> Floats:
    """The constant hazard of each month in a year with these death rates, capped at 0.999999."""
    return -np.log1p(-np.minimum(np.asarray(rates, dtype=np.float64), MAX_RATE)) / 12


def yearly_rates(hazards: Floats) -> Floats:
    """The inverse of `monthly_hazards`."""
    return -np.expm1(-12 * hazards)
