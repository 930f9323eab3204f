"""The one curve type: monthly hazards and survival for a block of lives, at any α."""

from collections.abc import Sequence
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
    years_open: Ints
    """(steps, lives): after so many years a step is past the end of the table, where death is certain at any α."""
    years: int

    def hazards(self, alpha: float) -> Floats:
        """(months, lives); infinite once the curve is closed."""
        return self.by_month(np.where(self._is_closed(), np.inf, self.steps.at(alpha)))

    def survival(self, alpha: float) -> Floats:
        """(months + 1, lives): the chance of being alive at the end of month t, from S(0) = 1."""
        survival = np.empty((12 * self.years + 1, self.step_start.shape[1]))
        survival[0] = 1
        self.by_month(np.exp(self._force(alpha, 0.0, closed=-np.inf)), out=survival[1:])
        accumulate(np.multiply, survival)
        return survival

    def annuities(self, alphas: Sequence[float], v: Floats | float, income: Floats, outgo: Floats) -> Floats:
        """(alphas, lives): Σ net(t)·v^t·S(t) from t = 0, where net is income less outgo.

        Each is (months, lives), for some whole years or none. One more row holds for every month after those.
        """
        income, outgo = np.broadcast_arrays(income, outgo)
        years, log_v = len(income) // 12, np.log(v)
        value = np.empty((len(alphas), self.step_start.shape[1]))
        by_step = np.empty((years, len(alphas), *self.step_start.shape))
        for index, alpha in enumerate(alphas):
            force = self._force(alpha, log_v)
            np.exp(force[:years], out=by_step[:, index])
            value[index] = self._level_annuity(force[years:])
        value *= income[-1] - outgo[-1]
        # value(t) = net(t) + v·p(t)·value(t + 1), where p is the chance of surviving the month. Every α at once.
        for year in reversed(range(years)):
            months = slice(12 * year, 12 * year + 12)
            net, v_p = income[months] - outgo[months], self._months_of(by_step[year])
            for month in reversed(range(12)):
                value *= v_p[month]
                value += net[month]
        return value

    def by_month(self, values: Floats, out: Floats | None = None) -> Floats:
        """Spread one value a step over the step's months."""
        years, _, lives = values.shape
        out = np.empty((12 * years, lives)) if out is None else out
        np.take(values.reshape(years, -1), self._cell_of_month.ravel(), 1, out.reshape(years, -1), mode="clip")
        return out

    def months_in_steps(self, months: Ints) -> Ints:
        """How many of each life's first `months` months fall in each step."""
        spent = (months - self.step_start) - 12 * np.arange(self.years)[:, None, None]
        return np.minimum(np.maximum(spent, 0, out=spent), self.step_months, out=spent)

    @cached_property
    def step_months(self) -> Ints:
        """(steps, lives)."""
        months = 12 - self.step_start
        months[:-1] = self.step_start[1:] - self.step_start[:-1]
        return months

    def _is_closed(self, from_year: int = 0) -> Bools:
        return np.arange(from_year, self.years)[:, None, None] >= self.years_open

    def _force(self, alpha: float, log_v: Floats | float, closed: float = -_CERTAIN_DEATH) -> Floats:
        """For each step, the logarithm of a month's discounted survival."""
        force, first_closed = self.steps.at(alpha), max(int(self.years_open.min()), 0)
        # The tiny amount keeps a geometric series finite where there is neither interest nor mortality.
        np.subtract(log_v - 1e-200, force, out=force)
        np.copyto(force[first_closed:], closed, where=self._is_closed(first_closed))
        return force

    def _level_annuity(self, force: Floats) -> Floats:
        """Of 1 a month over these years, as a geometric series a step. Overwrites `force`."""
        through = force * self.step_months.astype(np.float64)
        np.expm1(through, out=through)
        worth = np.divide(through, np.expm1(force, out=force), out=force)
        through += 1
        value = np.zeros(force.shape[-1])
        for own, factor in zip(*(each.reshape(-1, len(value))[::-1] for each in (worth, through)), strict=True):
            value *= factor
            value += own
        return value

    def _months_of(self, values: Floats) -> Sequence[Floats]:
        """Twelve (alphas, lives), from a year's (alphas, steps, lives)."""
        if len(self.step_start) == 1:
            return [values[:, 0]] * 12
        return list(values.reshape(len(values), -1).take(self._cell_of_month, axis=1, mode="clip").swapaxes(0, 1))

    @cached_property
    def _cell_of_month(self) -> Ints:
        """(12, lives): where each month's step lies among a year's steps and lives."""
        lives = self.step_start.shape[1]
        step = (np.arange(12)[:, None, None] >= self.step_start).sum(axis=1) - 1
        return np.asarray(step * lives + np.arange(lives))
