"""Gillespie's α by maximum likelihood, with its intervals, and the same with a normal prior."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.experience.exposure import Exposure
from lifeval.actuarial.mortality.fits.rate import RateHazards
from lifeval.actuarial.mortality.hazards import MAX_ALPHA

_PROFILE_DROP = float(ndtri(0.975)) ** 2 / 2
_GRID: list[float] = np.linspace(0, MAX_ALPHA, 101).tolist()
_ONE_SIDED_Z = 1.6449
_IMPOSSIBLE = 1e-100
"""Stands in for the hazard of a death where α makes it 0, so that the likelihood stays finite."""


@dataclass(frozen=True)
class AlphaEstimate:
    """Everything is None where the data cannot speak of α; the standard error also with no deaths."""

    alpha: float | None = None
    alpha_se: float | None = None
    alpha_lower: float | None = None
    alpha_upper: float | None = None

    @property
    def alpha_upper_one_sided(self) -> float | None:
        if self.alpha is None or self.alpha_se is None:
            return None
        return self.alpha + _ONE_SIDED_Z * self.alpha_se


def estimate_alpha(exposure: Exposure) -> AlphaEstimate:
    """The maximum on [0, 5], with the 95% profile-likelihood interval inside those bounds."""
    if not exposure.depends_on_alpha:
        return AlphaEstimate()
    likelihood = cache(partial(log_likelihood, exposure))
    alpha = _peak(exposure, likelihood, lambda alpha: _derivatives(exposure, alpha)[0])
    information = -_derivatives(exposure, alpha)[1]
    edge = likelihood(alpha) - _PROFILE_DROP
    inside = [alpha, *([] if exposure.has_one_peak else [each for each in _GRID if likelihood(each) > edge])]
    reach = MAX_ALPHA if exposure.has_one_peak else _GRID[1]
    low, high = min(inside), max(inside)
    return AlphaEstimate(
        alpha=alpha,
        alpha_se=information**-0.5 if exposure.deaths and information > 0 else None,
        alpha_lower=falling_root(lambda alpha: edge - likelihood(alpha), max(low - reach, 0), low),
        alpha_upper=falling_root(lambda alpha: likelihood(alpha) - edge, high, min(high + reach, MAX_ALPHA)),
    )


def bayes_alpha(exposure: Exposure, prior_sd: float, prior_mean: float = 1.0) -> float:
    """The posterior mode under a normal prior."""
    if not (prior_sd and exposure.depends_on_alpha):
        return prior_mean
    return _peak(
        exposure,
        lambda alpha: log_likelihood(exposure, alpha) - (alpha - prior_mean) ** 2 / (2 * prior_sd**2),
        lambda alpha: _derivatives(exposure, alpha)[0] - (alpha - prior_mean) / prior_sd**2,
    )


def _peak(exposure: Exposure, height: Callable[[float], float], slope: Callable[[float], float]) -> float:
    """A rate that reaches 1 gives a dip for a survivor and a spike for a death."""
    if exposure.has_one_peak:
        return falling_root(slope, 0, MAX_ALPHA)
    heights, reach = np.array([height(alpha) for alpha in _GRID]), _GRID[1] / 5
    plausible = np.array(_GRID)[heights > heights.max() - _PROFILE_DROP]
    low, high = max(plausible[0] - _GRID[1], 0), min(plausible[-1] + _GRID[1], MAX_ALPHA)
    fatal = [pool.cells for pool in exposure.death_month.pools]
    spikes = [cells.spikes() for cells in fatal if isinstance(cells, RateHazards)]
    candidates = np.unique(np.concatenate([np.arange(low, high, reach), [high], *spikes]))
    best = float(max(candidates[(candidates >= low) & (candidates <= high)], key=height))
    return max(falling_root(slope, max(best - reach, 0), min(best + reach, MAX_ALPHA)), best, key=height)


def log_likelihood(exposure: Exposure, alpha: float) -> float:
    """Minus the hazard survived, plus ln(1 − e^−hazard) for each month of death."""
    died = np.log(-np.expm1(-_fatal_hazards(exposure, alpha)))
    return float(died.sum() - exposure.survived.total(alpha))


def scores_by_life(exposure: Exposure, alpha: float) -> Floats:
    """Each life's part of the log-likelihood."""
    scores = -exposure.survived.at(alpha)
    scores[exposure.died] += np.log(-np.expm1(-_fatal_hazards(exposure, alpha)))
    return scores


def slopes_by_life(exposure: Exposure, alpha: float) -> Floats:
    """Each life's part of its slope."""
    slopes, hazard = -exposure.survived.derivatives(alpha)[0], _fatal_hazards(exposure, alpha)
    slopes[exposure.died] += exposure.death_month.derivatives(alpha)[0] * np.exp(-hazard) / -np.expm1(-hazard)
    return np.asarray(slopes)


def _derivatives(exposure: Exposure, alpha: float) -> tuple[float, float]:
    """The log-likelihood's slope and curvature."""
    hazard = _fatal_hazards(exposure, alpha)
    slope, curvature = exposure.death_month.derivatives(alpha)
    # A hazard of 0 has no slope, yet a death there rules out this α and all above it.
    slope[hazard == _IMPOSSIBLE] = -1
    odds = np.exp(-hazard) / -np.expm1(-hazard)
    survived = exposure.survived.total_derivatives(alpha)
    return (
        float((slope * odds).sum() - survived[0]),
        float((curvature * odds - slope**2 * odds * (1 + odds)).sum() - survived[1]),
    )


def _fatal_hazards(exposure: Exposure, alpha: float) -> Floats:
    return np.maximum(exposure.death_month.at(alpha), _IMPOSSIBLE)


def falling_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses zero, or the bound beyond which it would."""
    if function(low) <= 0:
        return float(low)
    if function(high) >= 0:
        return float(high)
    return float(brentq(function, low, high, xtol=1e-13, maxiter=500))
