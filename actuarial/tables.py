"""A select and ultimate mortality table, and the monthly hazards that its yearly rates imply."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Floats

MAX_RATE = 0.999999
CLOSING_YEARS = 3
"""Years past the table's last age that a curve runs on for, at a rate of 1, before it is closed."""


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


def monthly_hazards(rates: ArrayLike) -> Floats:
    """The constant hazard of each month in a year with these death rates, capped at 0.999999."""
    return -np.log1p(-np.minimum(np.asarray(rates, dtype=np.float64), MAX_RATE)) / 12
