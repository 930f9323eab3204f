"""The one curve type: monthly hazards and survival for a block of lives, at any α."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, accumulate
from lifeval.actuarial.mortality.hazards import Hazards

_CERTAIN_DEATH = 50.0
"""A monthly hazard that leaves less than a float can tell from nothing."""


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
        self.by_month(np.exp(self._force(alpha, 1.0)) * ~self.closed, out=survival[1:])
        accumulate(np.multiply, survival)
        return survival

    def annuity(self, alpha: float, v: Floats | float, early: Floats, later: Floats | float) -> Floats:
        """Σ amount(t)·v^t·S(t) from t = 0, rolled backwards so that no survival is stored.

        The amounts are `early`, (months, lives) for some whole years or none, and after those `later` every month.
        """
        force, years = self._force(alpha, v), len(early) // 12
        value = later * _rolled_back(*self._level_steps(force[years:]), 0)
        return _rolled_back(*self._changing_years(force[:years], early), value) if years else value

    def by_month(self, values: Floats, out: Floats | None = None) -> Floats:
        """Spread one value a step over the step's months."""
        years, _, lives = values.shape
        out = np.empty((12 * years, lives)) if out is None else out
        np.take(values.reshape(years, -1), self._cell_of_month.ravel(), 1, out.reshape(years, -1), mode="clip")
        return out

    def months_in_steps(self, months: Ints) -> Ints:
        """How many of each life's first `months` months fall in each step."""
        starts = 12 * np.arange(len(self.closed))[:, None, None] + self.step_start
        return np.clip(months - starts, 0, np.diff(self.step_start, axis=0, append=12))

    def _force(self, alpha: float, v: Floats | float) -> Floats:
        """For each step, the logarithm of a month's discounted survival."""
        force = self.steps.at(alpha)
        # The tiny amount keeps a geometric series finite where there is neither interest nor mortality.
        np.subtract(np.log(v) - 1e-200, force, out=force)
        np.copyto(force[self._first_closed_year :], -_CERTAIN_DEATH, where=self.closed[self._first_closed_year :])
        return force

    def _level_steps(self, force: Floats) -> tuple[Floats, Floats]:
        """Each step's worth at 1 a month, a geometric series, and its discounted survival. Overwrites `force`."""
        through = force * self._step_months
        np.expm1(through, out=through)
        worth = np.divide(through, np.expm1(force, out=force), out=force)
        through += 1
        return worth.reshape(-1, force.shape[-1]), through.reshape(-1, force.shape[-1])

    def _changing_years(self, force: Floats, amounts: Floats) -> tuple[Floats, Floats]:
        """The same for each year's twelve amounts, whose months are rolled back in every year at once."""
        through = np.exp(np.einsum("ysl,sl->yl", force, self._step_months))
        monthly, worth = np.exp(force, out=force), amounts[11::12].copy()
        for month in reversed(range(11)):
            worth *= self._in_month(monthly, month)
            worth += amounts[month::12]
        return worth, through

    def _in_month(self, values: Floats, month: int) -> Floats:
        """(years, lives): from one value a step, those of this month of each year."""
        if len(self.step_start) == 1:
            return values[:, 0]
        return np.asarray(values.reshape(len(values), -1).take(self._cell_of_month[month], axis=1, mode="clip"))

    @cached_property
    def _step_months(self) -> Floats:
        return np.diff(self.step_start, axis=0, append=12).astype(np.float64)

    @cached_property
    def _first_closed_year(self) -> int:
        return int(np.count_nonzero(~self.closed[:, -1].any(axis=1)))

    @cached_property
    def _cell_of_month(self) -> Ints:
        """(12, lives): where each month's step lies among a year's steps and lives."""
        lives = self.step_start.shape[1]
        step = (np.arange(12)[:, None, None] >= self.step_start).sum(axis=1) - 1
        return np.asarray(step * lives + np.arange(lives))


def _rolled_back(worth: Floats, through: Floats, afterwards: Floats | float) -> Floats:
    """A period's value is its own worth, plus the next one's value times the discounted survival through it."""
    value = np.full(worth.shape[1], afterwards, dtype=np.float64)
    for own, factor in zip(worth[::-1], through[::-1], strict=True):
        value *= factor
        value += own
    return value
