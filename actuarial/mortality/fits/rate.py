"""Aalaei's fit: a multiplier m on the yearly rate, q' = min(1, m·q). α scales m − 1, so it is not linear."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize.elementwise import find_root

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import mean_le, median_le
from lifeval.actuarial.mortality.fits.fit import Clock
from lifeval.actuarial.mortality.fits.reported import ReportedFigures, distinct
from lifeval.actuarial.mortality.hazards import Pool
from lifeval.actuarial.mortality.tables import MAX_RATE, monthly_hazards, yearly_rates

Measure = Callable[[Floats, Ints], Floats]
"""From some curves' hazards, and which columns they are, to one figure each."""


@dataclass(frozen=True)
class RateHazards:
    """The arrays broadcast, and their first axis is the reports that are averaged."""

    rates: Floats
    excess_rates: Floats
    """(m − 1)·q."""
    weights: Floats
    extra: Floats | None = None
    """A further hazard, linear in α."""
    floor: Floats | None = None
    """On the average, so it lacks the first axis."""

    def at(self, alpha: float) -> Floats:
        hazards = self._before_floor(alpha)
        return hazards if self.floor is None else np.maximum(hazards, self.floor)

    def _before_floor(self, alpha: float) -> Floats:
        hazards = np.log1p(-np.clip(self.rates + alpha * self.excess_rates, 0, MAX_RATE))
        if self.extra is not None:
            hazards = np.minimum(hazards - 12 * alpha * self.extra, 0)
        return np.asarray((hazards * (self.weights / -12)).sum(axis=0))

    def derivatives(self, alpha: float) -> tuple[Floats, Floats]:
        rates = self.rates + alpha * self.excess_rates
        slope = self.excess_rates * ((rates > 0) & (rates < MAX_RATE)) / (1 - np.minimum(rates, MAX_RATE))
        weighted = slope * (self.weights / 12)
        curvature = (weighted * slope).sum(axis=0)
        if self.extra is not None:
            weighted += self.weights * self.extra * (monthly_hazards(rates) + alpha * self.extra > 0)
        moves = True if self.floor is None else self._before_floor(alpha) > self.floor
        return weighted.sum(axis=0) * moves, curvature * moves

    def spikes(self) -> Floats:
        """Each α at which a death early in one of these years is likeliest. Later ones give broad peaks."""
        likeliest = np.minimum(1 - (np.arange(4) / np.arange(1, 5)) ** 12, MAX_RATE)
        rising = self.excess_rates > 0
        return np.ravel((likeliest[:, None] - self.rates[rising]) / self.excess_rates[rising])

    def plus(self, excess: Floats, weights: Floats) -> RateHazards:
        return replace(self, extra=excess)

    def floored(self, share: float) -> RateHazards:
        falls = self.excess_rates.min(initial=0) < 0 or (self.extra is not None and self.extra.min(initial=0) < 0)
        return replace(self, floor=share * np.minimum(self.at(0), self.at(1))) if share and falls else self

    def pooled(self, months: Ints | Floats) -> Pool:
        """One cell for each report and year of its clock: the steps within that year are alike."""
        shape, lives = self.rates.shape, months.shape[-1]
        if self.floor is not None:
            # The floor binds a life's reports together, so each step stays a cell.
            spent = months > 0
            parts = (self.rates, self.excess_rates, self.weights, *([] if self.extra is None else [self.extra]))
            whole = RateHazards(*(np.broadcast_to(each, shape)[:, spent] for each in parts))
            whole = replace(whole, floor=self.floor[spent])
            return Pool(whole, months[spent].astype(np.float64), np.nonzero(spent)[-1], lives)

        def in_time_order(values: Floats | Ints) -> Floats:
            return np.ravel(np.moveaxis(np.broadcast_to(values, shape), -1, 0))

        time = in_time_order(self.weights * months)
        used = np.flatnonzero(time > 0)
        extra = [] if self.extra is None else [self.extra]
        cells = np.array([in_time_order(each)[used] for each in (self.rates, self.excess_rates, *extra)])
        life = used // (len(time) // lives)
        starts = np.flatnonzero(np.diff(cells, axis=1, prepend=-1).any(axis=0) | (np.diff(life, prepend=-1) > 0))
        rates, excess_rates, *extra = np.ascontiguousarray(cells[:, None, starts])
        merged = RateHazards(rates, excess_rates, np.ones(1), *extra)
        return Pool(merged, np.add.reduceat(time[used], starts), life[starts], lives)


@dataclass(frozen=True)
class RateFit:
    multiplier: Floats
    is_yearly: bool = True

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> RateHazards:
        rates = yearly_rates(baseline)
        return RateHazards(rates, rates * (self.multiplier[reports] - 1), weights)


def fit_rate(baselines: Baselines, reported: ReportedFigures) -> RateFit:
    le_months, is_median = reported.le_months, reported.is_median
    multiplier = np.where(baselines.years > 0, reported.multiplier, np.nan)
    to_solve, stand_in = distinct(baselines, ~np.isnan(le_months), *reported.le_facts)
    for median in (False, True):
        for rows in baselines.blocks(to_solve & (is_median == median)):
            hazards, said = baselines.by_year(rows), reported.of(rows)
            measure = partial(_percentile, said.to_median) if median else lambda curves, _: mean_le(curves)
            multiplier[rows] = solve_rate_multiplier(hazards, measure, said.le_months, said.on_hazard(hazards))
    return RateFit(multiplier[stand_in])


def _percentile(to_median: Floats, curves: Floats, columns: Ints) -> Floats:
    return median_le(curves, to_median[columns])


def solve_rate_multiplier(hazards: Floats, measure: Measure, target: Floats, on_hazard: Floats) -> Floats:
    """The m at which a measure of the curves meets its target. NaN where none does.

    It lies between 1 and `on_hazard`, the multiplier on the hazard that meets the same target.
    """
    rates = yearly_rates(hazards)

    def miss(multiplier: Floats, columns: Floats) -> Floats:
        chosen = columns.astype(np.int64)
        return measure(monthly_hazards(rates[:, chosen] * multiplier), chosen) / target[chosen] - 1

    bracket = (0.99 * np.fmin(on_hazard, 1), 1.01 * np.fmax(on_hazard, 1))
    root = find_root(miss, bracket, args=(np.arange(len(target), dtype=np.float64),), tolerances={"xrtol": 1e-12})
    return np.where(root.success, root.x, np.nan)
