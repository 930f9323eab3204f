"""Sensitivities: the whole portfolio repriced with some assumptions moved."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.curve import Curve
from lifeval.actuarial.mortality.hazards import LinearHazards
from lifeval.actuarial.mortality.le_scale import scale_for_le
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import Projection, present_value, project

SHORTEST_LE = 1.0
"""Months. A shock takes no life below it."""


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
        before = multiplier * curve.hazards(shock.alpha)
        now = 0.5 + np.exp(-np.cumsum(before, axis=0)).sum(axis=0)
        multiplier = multiplier * scale_for_le(before, np.maximum(now + shock.le_months, np.minimum(now, SHORTEST_LE)))
    hazards = curve.steps.at(shock.alpha) * multiplier
    return replace(curve, steps=LinearHazards(hazards, np.zeros_like(hazards)))
