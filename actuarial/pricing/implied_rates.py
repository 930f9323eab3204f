"""The discount rates at which policies are worth their prices, one by one and together."""

from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.pricing.three_prices import Stream, ThreePrices


class ImpliedRates(NamedTuple):
    """NaN where there is none."""

    each: Floats
    """One element for every policy."""
    together: float


def implied_rates(
    lives: Lives, policies: Policies, rows: Ints, alpha: float, price: Floats, part: Floats, *, yearly: bool = False
) -> ImpliedRates:
    """Each `price` is for that `part` of the policy as the fund holds it."""
    each, streams = np.full(len(price), np.nan), []
    for block in project(lives, policies, rows):
        stream = ThreePrices(block, alpha, yearly=yearly).probabilistic()
        each[block.rows] = stream.implied_rate(price[block.rows] / part[block.rows])
        streams.append((stream.income @ part[block.rows], stream.costs @ part[block.rows]))
    if not streams:
        return ImpliedRates(each, np.nan)
    total = np.zeros((2, max(len(income) for income, _ in streams), 1))
    for income, costs in streams:
        total[:, : len(income), 0] += income, costs
    pooled = Stream(total[0], total[1], stream.period_months, stream.delay[:1])
    return ImpliedRates(each, pooled.implied_rate(price[rows].sum(keepdims=True)).item())
