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

    def annuities(self, alphas: Sequence[float], v: Floats, amounts: Floats) -> Floats:
        """(alphas, lives): Σ amounts[t]·v^t·S(t) from t = 0, rolled backwards so that no survival is stored.

        `amounts` has some whole years of months, and then one row that holds for any years left.
        """
        years = len(amounts) // 12
        total, factors = np.empty((len(alphas), len(v))), []
        for index, alpha in enumerate(alphas):
            force = self._force(alpha, v)
            total[index] = amounts[-1] * self._level_annuity(force[years:])
            factors.append(np.exp(force[:years], out=force[:years]))
        for year in reversed(range(years)):
            steps = np.stack([each[year] for each in factors])
            months = steps if steps.shape[1] == 1 else self.by_month(steps).reshape(len(alphas), 12, -1)
            for month in reversed(range(12)):
                total *= months[:, month % months.shape[1]]
                total += amounts[12 * year + month]
        return total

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

    def _force(self, alpha: float, v: Floats | float) -> Floats:
        """For each step, the logarithm of a month's discounted survival."""
        force = self.steps.at(alpha)
        # The tiny amount keeps a geometric series finite where there is neither interest nor mortality.
        np.subtract(np.log(v) - 1e-200, force, out=force)
        np.copyto(force[self._first_closed_year :], -_CERTAIN_DEATH, where=self.closed[self._first_closed_year :])
        return force

    def _level_annuity(self, force: Floats) -> Floats:
        """Of 1 a month over these years, overwriting `force`. Each step's months are a geometric series."""
        factors, total = force * self._step_months, np.zeros(force.shape[-1])
        terms = np.divide(np.expm1(factors, out=factors), np.expm1(force, out=force), out=force)
        factors += 1
        for factor, term in zip(*(each.reshape(-1, len(total))[::-1] for each in (factors, terms)), strict=True):
            total *= factor
            total += term
        return total

    @cached_property
    def _step_months(self) -> Floats:
        return np.diff(self.step_start, axis=0, append=12).astype(np.float64)

    @cached_property
    def _first_closed_year(self) -> int:
        return int(np.count_nonzero(~self.closed[:, -1].any(axis=1)))

    @cached_property
    def _cell_of_month(self) -> Ints:
        lives = self.step_start.shape[1]
        step = (np.arange(12)[:, None, None] >= self.step_start).sum(axis=1) - 1
        return np.ravel(step * lives + np.arange(lives))
