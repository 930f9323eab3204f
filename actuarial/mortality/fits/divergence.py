"""Brockett's information theory: the distribution nearest a standard, in Kullback-Leibler divergence.

Arrays are (lives, steps), in logarithms, since the far tail of a tilted curve underflows.
"""

import numpy as np

from lifeval.actuarial.arrays import Floats

_TOLERANCE = 1e-10
_MAX_EVALUATIONS = 300
_LEAST_LOG = -600
_RIDGE = 1e-13
"""Keeps the Hessian invertible where a constraint is absent, or repeats another."""


def log_distribution(hazards: Floats) -> Floats:
    """ln of the chance of dying in each step. A curve may be padded with zeros; whoever outlives it dies next."""
    hazards = np.pad(hazards, ((0, 0), (0, 1)))
    dying = -np.expm1(-hazards)
    dying[np.arange(len(hazards)), (hazards > 0).sum(axis=1)] = 1
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(dying) - np.cumsum(hazards, axis=1) + hazards)


def step_hazards(log_chances: Floats) -> Floats:
    """The inverse of `log_distribution`."""
    backwards = log_chances[:, ::-1]
    underflows = backwards.min(axis=1, where=np.isfinite(backwards), initial=0) < _LEAST_LOG
    with np.errstate(invalid="ignore", divide="ignore"):
        log_alive = np.log(np.exp(backwards).cumsum(axis=1))
        # Adding in logarithms is several times slower.
        log_alive[underflows] = np.logaddexp.accumulate(backwards[underflows], axis=1)
        hazards = np.diff(log_alive, axis=1)[:, ::-1]
    return np.where(np.isfinite(hazards), hazards, 0)


def nearest_distribution(log_standard: Floats, constraints: Floats) -> tuple[Floats, Floats]:
    """ln f, and (lives, constraints) β, where f ∝ g·exp(−Σ β·a) gives each constraint a the mean 0.

    `constraints` is (constraints, lives, steps), each of order 1. β minimises the convex dual,
    ln Σ g·exp(−Σ β·a), by Newton's method, halving any step that does not lower it. Both results are NaN
    for a life whose constraints cannot all hold.
    """
    count, lives, _ = constraints.shape
    nearest, solved = np.full(log_standard.shape, np.nan), np.full((lives, count), np.nan)
    beta, step, best = np.zeros((lives, count)), np.zeros((lives, count)), np.full(lives, np.inf)
    # The dual is minus the divergence, and no distribution diverges by more than the rarest step's certainty.
    least = log_standard.min(axis=1, where=np.isfinite(log_standard), initial=0) - 1
    active = np.arange(lives)
    for _ in range(_MAX_EVALUATIONS):
        trial = beta[active] + step[active]
        tilted = np.einsum("lc,clt->lt", -trial, constraints)
        tilted += log_standard
        peak = tilted.max(axis=1)
        chances = tilted - peak[:, None]
        np.exp(np.maximum(chances, _LEAST_LOG, out=chances), out=chances)
        total = chances.sum(axis=1)
        dual, weighted = peak + np.log(total), constraints * chances
        means = weighted.sum(axis=2).T / total[:, None]
        covariance = np.einsum("clt,dlt->lcd", weighted, constraints) / total[:, None, None]
        covariance -= means[:, :, None] * means[:, None]
        newton = np.einsum("lcd,ld->lc", np.linalg.pinv(covariance + _RIDGE * np.eye(count), 0, True), means)

        is_lower = dual <= best[active] + 1e-12 * (1 + np.abs(dual))
        beta[active[is_lower]], best[active[is_lower]] = trial[is_lower], dual[is_lower]
        step[active] = np.where(is_lower[:, None], newton, step[active] / 2)
        is_met = np.abs(means).max(axis=1) < _TOLERANCE
        nearest[active[is_met]], solved[active[is_met]] = tilted[is_met] - dual[is_met, None], trial[is_met]
        goes_on = ~is_met & (dual > least[active])
        if not goes_on.any():
            break
        if not goes_on.all():
            active, log_standard, constraints = active[goes_on], log_standard[goes_on], constraints[:, goes_on]
    return nearest, solved
