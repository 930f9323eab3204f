"""A multiplier on the hazard whose excess runs off in a straight line."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import MAX_MULTIPLIER, MIN_MULTIPLIER, mean_le, median_le
from lifeval.actuarial.mortality.fits.fit import Clock
from lifeval.actuarial.mortality.fits.reported import ReportedFigures, distinct
from lifeval.actuarial.mortality.hazards import LinearHazards


@dataclass(frozen=True)
class WearingOffFit:
    """In year k the hazard is μ·(1 + (m − 1)·max(0, 1 − k / years))."""

    multiplier: Floats
    years: int
    is_yearly: bool = True

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> LinearHazards:
        table = weights * baseline
        excess = table * (self.multiplier[reports] - 1) * _left(clock.year, self.years)
        return LinearHazards(table.sum(axis=0), excess.sum(axis=0))


def fit_wearing_off(baselines: Baselines, reported: ReportedFigures, years: int) -> WearingOffFit:
    """Each LE is still met, by a higher first multiplier. A multiplier given alone is that of the first year."""
    multiplier = np.where(baselines.years > 0, reported.multiplier, np.nan)
    to_solve, stand_in = distinct(baselines, ~np.isnan(reported.le_months), *reported.le_facts)
    for rows in baselines.blocks(to_solve):
        multiplier[rows] = _solve(baselines.by_year(rows), reported.of(rows), years)
    return WearingOffFit(multiplier[stand_in], years)


def _solve(table: Floats, said: ReportedFigures, years: int) -> Floats:
    left = _left(np.arange(len(table))[:, None], years)

    def miss(log_multiplier: Floats, columns: Floats) -> Floats:
        at = columns.astype(np.int64)
        hazards = table[:, at] * (1 + np.expm1(log_multiplier) * left)
        les = np.where(said.is_median[at], median_le(hazards, said.to_median[at]), mean_le(hazards))
        return np.asarray(les / said.le_months[at] - 1)

    columns = np.arange(table.shape[1], dtype=np.float64)
    bracket = np.log(MIN_MULTIPLIER), np.log(MAX_MULTIPLIER)
    root = find_root(miss, bracket, args=(columns,), tolerances={"xatol": 1e-13})
    return np.where(root.success, np.exp(root.x), np.nan)


def _left(year: Ints, years: int) -> Floats:
    return np.maximum(1 - year / years, 0)
