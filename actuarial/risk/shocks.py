"""Sensitivities: the whole portfolio repriced with some assumptions moved."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints, accumulate
from lifeval.actuarial.mortality.curve import Curve
from lifeval.actuarial.mortality.hazards import LinearHazards
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import Projection, present_value, project
from lifeval.actuarial.risk.deaths import CERTAIN_HAZARD

SHORTEST_LE = 1.0
"""Months. A shock takes no life below it."""
_LOG_MULTIPLIER_LIMIT = 14.0
_TOLERANCE_MONTHS = 1e-8
_MAX_ITERATIONS = 60


@dataclass(frozen=True)
class Shock:
    """The curve is taken at `alpha`, then `mortality` is applied, then `le_months`."""

    alpha: float
    mortality: float = 0.0
    """Every month's hazard is multiplied by 1 + this."""
    le_months: float = 0.0
    """Each life's hazard is scaled until its mean LE from now has moved by this."""
    discount_rate: float = 0.0
    """Added to each policy's own rate."""
    premiums: float = 0.0
    """Every premium is multiplied by 1 + this."""


def shocked_values(lives: Lives, policies: Policies, rows: Ints, shocks: Sequence[Shock]) -> Floats:
    """(shocks, all policies): the value of the given rows before any floor, and 0 elsewhere."""
    values = np.zeros((len(shocks), len(policies.life)))
    for block in project(lives, policies, rows):
        for index, shock in enumerate(shocks):
            values[index, block.rows] = _value(block, shock)
    return values


def _value(block: Projection, shock: Shock) -> Floats:
    shocked = copy(block)
    if shock.mortality or shock.le_months:
        shocked.curve = _shocked_curve(block.curve, shock)
        shocked.second_curve = block.second_curve and _shocked_curve(block.second_curve, shock)
    survival = shocked.survival(shock.alpha)
    if not (shock.premiums or shock.discount_rate):
        return block.value(survival)
    shocked.premiums = block.premiums * (1 + shock.premiums)
    return present_value(shocked.weights(block.policies.discount_rate[block.rows] + shock.discount_rate), survival)


def _shocked_curve(curve: Curve, shock: Shock) -> Curve:
    """It is fixed at the shock's α, so it serves any fit."""
    multiplier: Floats | float = 1 + shock.mortality
    if shock.le_months:
        multiplier = multiplier * _le_multiplier(multiplier * curve.hazards(shock.alpha), shock.le_months)
    hazards = curve.steps.at(shock.alpha) * multiplier
    return replace(curve, steps=LinearHazards(hazards, np.zeros_like(hazards)))


def _le_multiplier(hazards: Floats, months: float) -> Floats:
    """Newton's method on the logarithms, kept in a bracket. An LE beyond the table's end gets the longest there is."""
    cumulative = np.minimum(hazards, CERTAIN_HAZARD)
    accumulate(np.add, cumulative)
    lives = cumulative.shape[1]
    now = np.exp(-cumulative).sum(axis=0)
    target = np.maximum(now + months, np.minimum(now, SHORTEST_LE - 0.5))
    solution, active = np.zeros(lives), np.arange(lives)
    low, high = np.full(lives, -_LOG_MULTIPLIER_LIMIT), np.full(lives, _LOG_MULTIPLIER_LIMIT)
    for _ in range(_MAX_ITERATIONS):
        guess = solution[active]
        # Beyond 100 survival is nil, and an exponential that underflows is slow.
        scaled = np.minimum(cumulative * np.exp(guess), 100)
        survival = np.exp(-scaled)
        lived, fall = survival.sum(axis=0), np.einsum("tp,tp->p", survival, scaled)
        low, high = np.where(lived > target, guess, low), np.where(lived > target, high, guess)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = guess + np.log(lived / target) * lived / fall
        step = np.where((step > low) & (step < high), step, (low + high) / 2)
        is_open = np.abs(lived - target) > _TOLERANCE_MONTHS
        if not is_open.any():
            break
        if not is_open.all():
            active, cumulative = active[is_open], cumulative[:, is_open]
            target, low, high = target[is_open], low[is_open], high[is_open]
        solution[active] = step[is_open]
    return np.exp(solution)
