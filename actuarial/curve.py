"""The one curve type: monthly hazards and survival for a block of lives, at any α."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, accumulate
from lifeval.actuarial.hazards import Hazards


@dataclass(frozen=True)
class Curve:
    """Mortality from some first month on, for whole years.

    A hazard changes only on a report's anniversary, so each year is held as a few steps of constant
    hazard, and exponentials are taken once a step instead of once a month.
    """

    steps: Hazards
    """(years, steps, lives)."""
    step_start: Ints
    """(steps, lives): the month of the year, from 0, in which each step begins. A step may be empty."""
    closed: Bools
    """(years, steps, lives): past the end of the table, where death is certain at any α."""

    def hazards(self, alpha: float) -> Floats:
        """(months, lives); infinite once the curve is closed."""
        return self.by_month(np.where(self.closed, np.inf, self.steps.at(alpha)))

    def survival(self, alpha: float) -> Floats:
        """(months + 1, lives): the chance of being alive at the end of month t, from S(0) = 1."""
        years, _, lives = self.closed.shape
        survival = np.empty((12 * years + 1, lives))
        survival[0] = 1
        self.by_month(np.exp(-self.steps.at(alpha)) * ~self.closed, out=survival[1:])
        accumulate(np.multiply, survival)
        return survival

    def by_month(self, values: Floats, out: Floats | None = None) -> Floats:
        """Spread one value a step over the step's months."""
        years, _, lives = values.shape
        out = np.empty((12 * years, lives)) if out is None else out
        np.take(values.reshape(years, -1), self._cell_of_month, 1, out.reshape(years, -1), mode="clip")
        return out

    def months_in_steps(self, months: Ints) -> Ints:
        """How many of each life's first `months` months fall in each step."""
        starts = 12 * np.arange(len(self.closed))[:, None, None] + self.step_start
        return np.clip(months - starts, 0, np.diff(self.step_start, axis=0, append=12))

    @cached_property
    def _cell_of_month(self) -> Ints:
        lives = self.step_start.shape[1]
        step = (np.arange(12)[:, None, None] >= self.step_start).sum(axis=1) - 1
        return np.ravel(step * lives + np.arange(lives))
