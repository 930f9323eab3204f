"""Brockett's tables for levels of severity: the nearest that are increasing, convex, smooth and in order."""

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize, nnls

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.fits.evidence import extra_hazard
from lifeval.actuarial.mortality.tables import monthly_hazards, yearly_rates

_KNOT_SPACING = 5
_LAST_FITTED_AGE = 100
"""Tables level off after this, which a convex curve cannot follow: it runs on in a straight line."""
_LEAST_HAZARD = 1e-7
_TOLERANCE = 1e-8


def graduate(ultimate: Floats, ratios: Floats, years: int, studied_ages: Ints) -> Floats:
    """(levels, ages) yearly rates, NaN where the standard table has none. Raises ValueError if there are none.

    A study followed equal numbers at `studied_ages` for so many years, and saw `ratios`, in rising order, times
    the standard deaths. Each level's hazard δ is as near as it can be to the table plus its extra hazard, τ,
    by Σ δ·ln(δ/τ) − δ + τ, while it gives those deaths and is no lower than the level before.
    """
    ages = np.flatnonzero(~np.isnan(ultimate))
    if studied_ages[0] < ages[0] or studied_ages[-1] + years > min(ages[-1], _LAST_FITTED_AGE) + 1:
        raise ValueError(f"the lives studied must stay within ages {ages[0]} to {min(ages[-1], _LAST_FITTED_AGE)}")
    standard, fitted = 12 * monthly_hazards(ultimate[ages]), ages <= _LAST_FITTED_AGE
    followed = 1.0 * ((ages >= studied_ages[:, None]) & (ages < studied_ages[:, None] + years))
    survival = np.exp(-followed @ standard).mean()
    targets = standard + 12 * extra_hazard(survival, ratios, years)[:, None]
    if np.isnan(targets).any():
        raise ValueError(f"a ratio of {1 / (1 - survival):.2f} or more would kill more than all the lives studied")

    shapes, levels = _convex_shapes(ages), len(ratios)
    # The search is in coordinates in which the divergence is nearly a sphere, so it takes few steps.
    scaled = [shapes[fitted] / np.sqrt(target[fitted, None]) for target in targets]
    roots = [np.linalg.qr(each, mode="r") for each in scaled]
    guess = [nnls(each, np.sqrt(target[fitted]))[0] for each, target in zip(scaled, targets, strict=True)]
    picks = np.eye(levels * shapes.shape[1]).reshape(levels, shapes.shape[1], -1)
    to_weights = np.linalg.inv(roots) @ picks
    to_hazards = shapes @ to_weights
    signs = np.concatenate([*to_weights, *np.diff(to_hazards, axis=0)])
    signs /= np.linalg.norm(signs, axis=1, keepdims=True)

    def hazards(point: Floats) -> Floats:
        return np.asarray(np.maximum(to_hazards @ point, 0) + _LEAST_HAZARD)

    def divergence(point: Floats) -> tuple[float, Floats]:
        found = hazards(point)
        logs = np.log(found / targets) * fitted
        return float((found * logs + (targets - found) * fitted).sum()), np.einsum("la,lap->p", logs, to_hazards)

    def surviving(point: Floats) -> Floats:
        return np.asarray(np.exp(-hazards(point) @ followed.T) / len(followed))

    def missed_deaths(point: Floats) -> Floats:
        return np.asarray(1 - surviving(point).sum(axis=1) - ratios * (1 - survival))

    def death_slopes(point: Floats) -> Floats:
        return np.asarray(np.einsum("la,lap->lp", surviving(point) @ followed, to_hazards))

    start: Floats = np.concatenate([root @ weights for root, weights in zip(roots, guess, strict=True)])
    rules = (LinearConstraint(signs, 0, np.inf), NonlinearConstraint(missed_deaths, 0, 0, death_slopes))
    search = minimize(divergence, start, jac=True, method="SLSQP", constraints=rules, tol=1e-13)
    if not (np.abs(missed_deaths(search.x)).max() < _TOLERANCE and (signs @ search.x).min() > -_TOLERANCE):
        raise ValueError("no tables that are increasing, convex and in order give these ratios")
    rates = np.full((levels, len(ultimate)), np.nan)
    rates[:, ages] = yearly_rates(hazards(search.x) / 12)
    return rates


def _convex_shapes(ages: Ints) -> Floats:
    """(ages, shapes): any sum with weights of 0 or more is an increasing, convex cubic spline."""
    knots = np.arange(min(ages[-1], _LAST_FITTED_AGE) - _KNOT_SPACING, ages[0], -_KNOT_SPACING)
    bends = np.maximum(1 - np.abs(ages[:, None] - knots) / _KNOT_SPACING, 0)
    return np.column_stack([np.ones(len(ages)), ages - ages[0], bends.cumsum(axis=0).cumsum(axis=0)])
