"""Fits whose hazards change every month."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, weighted_sum
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.fits.fit import Clock
from lifeval.actuarial.mortality.hazards import LinearHazards

MULTIPLIER_FITS = ("hazard", "rate")
"""Under the others a report's multiplier is only an equivalent: its curve is no multiple of the table."""
_BLOCK_SIZE = 128

Solver = Callable[[Ints], tuple[Floats, Floats]]
"""From reports to their (reports, months) hazards, and their equivalent multipliers."""


@dataclass(frozen=True)
class MonthlyFit:
    """Each distinct curve is held month by month, in about the room that a premium schedule takes."""

    hazards: Floats
    """(curves, months). The last month of every curve is 0, as is the whole of the first curve."""
    curve: Ints
    multiplier: Floats
    """The one on the hazard that gives the same LE."""
    is_yearly: bool = False

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> LinearHazards:
        months = self.hazards.shape[1]
        cell = np.minimum(clock.month, months - 1)
        cell += self.curve[reports] * months
        table, fitted = (weighted_sum(weights, each) for each in (baseline, self.hazards.take(cell)))
        return LinearHazards(table, np.subtract(fitted, table, out=fitted))


def tabulated(baselines: Baselines, solve: Solver, to_solve: Bools, stand_in: Ints) -> MonthlyFit:
    """The last two arguments are what `distinct` gives."""
    hazards = np.zeros((to_solve.sum() + 1, 12 * baselines.years.max(initial=0) + 1))
    curve, multiplier = np.where(to_solve, np.cumsum(to_solve), 0).astype(np.int64), np.full(len(to_solve), np.nan)
    for rows in baselines.blocks(to_solve, _BLOCK_SIZE):
        solved, multiplier[rows] = solve(rows)
        hazards[curve[rows], : solved.shape[1]] = solved
    return MonthlyFit(hazards, curve[stand_in], multiplier[stand_in])
