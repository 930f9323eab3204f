"""The one curve type: monthly hazards and survival for a block of lives, at any α."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, accumulate, compact
from lifeval.actuarial.hazards import Hazards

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
        self.by_month(self._monthly_survival(alpha, 1.0), out=survival[1:])
        accumulate(np.multiply, survival)
        return survival

    def annuities(self, alphas: Sequence[float], v: Floats, amounts: Floats) -> Floats:
        """(alphas, lives): Σ amounts[t]·v^t·S(t) from t = 0, rolled backwards so that no survival is stored."""
        if len(compact(amounts)) == 1:
            return np.array([amounts[0] * self._level_annuity(alpha, v) for alpha in alphas])
        factors = [self._monthly_survival(alpha, v) for alpha in alphas]
        total = np.zeros((len(alphas), len(v)))
        for year in reversed(range(len(self.closed))):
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

    def _level_annuity(self, alpha: float, v: Floats) -> Floats:
        """Where the amount never changes, each step's months are a geometric series."""
        force = self.steps.at(alpha)
        # The tiny amount keeps the series finite where there is neither interest nor mortality.
        np.subtract(np.log(v) - 1e-200, force, out=force)
        np.copyto(force[self._first_closed_year :], -_CERTAIN_DEATH, where=self.closed[self._first_closed_year :])
        factors = force * self._step_months
        terms = np.divide(np.expm1(factors, out=factors), np.expm1(force, out=force), out=force)
        factors += 1
        total = np.zeros_like(v)
        for factor, term in zip(factors.reshape(-1, len(v))[::-1], terms.reshape(-1, len(v))[::-1], strict=True):
            total *= factor
            total += term
        return total

    def _monthly_survival(self, alpha: float, times: Floats | float) -> Floats:
        factors = self.steps.at(alpha)
        np.exp(np.negative(factors, out=factors), out=factors)
        factors *= times
        factors[self._first_closed_year :] *= ~self.closed[self._first_closed_year :]
        return factors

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
