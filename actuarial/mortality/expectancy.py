"""Life expectancy from a multiplier, and the multiplier from a life expectancy.

`hazards` holds the monthly hazard of each year, as (years,) or (years, lives). A curve may be padded
with zeros after its last year; nobody outlives it.
"""

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Floats

MIN_MULTIPLIER = 0.01
MAX_MULTIPLIER = 1e6
_LOG_TOLERANCE = 1e-11
_MAX_ITERATIONS = 100


def mean_le(hazards: Floats, multiplier: ArrayLike = 1.0) -> Floats:
    """Mean life expectancy in months: ½ + Σ S(t) over t ≥ 1."""
    return 0.5 + _whole_months(hazards * np.asarray(multiplier))[0]


def median_le(hazards: Floats, multiplier: ArrayLike = 1.0) -> Floats:
    """Median life expectancy in months: where the cumulative hazard reaches ln 2."""
    scaled = hazards * np.asarray(multiplier)
    still_needed = np.log(2) - 12 * (np.cumsum(scaled, axis=0) - scaled)
    months = np.divide(still_needed, scaled, out=np.zeros_like(scaled), where=scaled > 0)
    return np.asarray(np.clip(months, 0, 12).sum(axis=0))


def solve_multiplier(hazards: Floats, le_months: ArrayLike, *, median: ArrayLike = False) -> Floats:
    """The multiplier on the hazard that gives this mean, or median, LE. NaN where none does."""
    shape = hazards.shape[1:]
    curves = hazards.reshape(len(hazards), -1)
    target = np.broadcast_to(np.asarray(le_months, dtype=np.float64), shape).ravel()
    is_median = np.broadcast_to(np.asarray(median, dtype=np.bool_), shape).ravel()

    # The median has a closed form, which is also a close first guess for the mean.
    months_in_year = np.clip(target - 12 * np.arange(len(curves))[:, None], 0, 12)
    with np.errstate(divide="ignore"):
        multiplier: Floats = np.log(2) / (curves * months_in_year).sum(axis=0)
    solvable = (target > np.where(is_median, 0, 0.5)) & (target < 12 * (curves > 0).sum(axis=0))
    mean = solvable & ~is_median
    multiplier[mean] = _solve_mean(curves[:, mean], target[mean] - 0.5, multiplier[mean])
    solvable &= (multiplier >= MIN_MULTIPLIER) & (multiplier <= MAX_MULTIPLIER)
    return np.where(solvable, multiplier, np.nan).reshape(shape)


def _solve_mean(hazards: Floats, whole_months: Floats, guess: Floats) -> Floats:
    """Newton's method on the logarithms, in which the LE is nearly linear in the multiplier."""
    bounds = np.log([MIN_MULTIPLIER / 2, MAX_MULTIPLIER * 2])
    log_multiplier: Floats = np.clip(np.log(guess), *bounds)
    active = np.arange(len(guess))
    for _ in range(_MAX_ITERATIONS):
        if not active.size:
            break
        current = log_multiplier[active]
        months, slope = _whole_months(hazards[:, active] * np.exp(current))
        step = np.log(whole_months[active] / months) * months / slope
        log_multiplier[active] = np.clip(current + np.clip(step, -1, 1), *bounds)
        active = active[np.abs(log_multiplier[active] - current) > _LOG_TOLERANCE]
    log_multiplier[active] = np.nan
    return np.exp(log_multiplier)


def _whole_months(hazards: Floats) -> tuple[Floats, Floats]:
    """Σ S(t) over t ≥ 1, a geometric series each year, and its slope in the multiplier's logarithm."""
    in_curve = hazards > 0
    # Beyond 50 a month's survival is nil, and the exponentials would overflow.
    hazards = np.where(in_curve, np.minimum(hazards, 50), 1)
    before = 12 * (np.cumsum(hazards, axis=0) - hazards)
    month_growth, year_growth = np.expm1(hazards), np.expm1(12 * hazards)
    lived = np.exp(-before) * in_curve * year_growth / (year_growth + 1) / month_growth
    elasticity = hazards * (12 / year_growth - 1 / month_growth - 1) - before
    return lived.sum(axis=0), (lived * elasticity).sum(axis=0)
