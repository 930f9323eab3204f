"""The discount rates at which policies are worth their prices. A rate is NaN where there is none.

Each `price` is for that `part` of the policy as the fund holds it.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.pricing.three_prices import Stream, ThreePrices


def expected_cash(
    lives: Lives, policies: Policies, rows: Ints, alpha: float, *, yearly: bool = False
) -> Iterator[tuple[Ints, Stream]]:
    for block in project(lives, policies, rows):
        yield block.rows, ThreePrices(block, alpha, yearly=yearly).probabilistic()


def each_rate(cash: Iterable[tuple[Ints, Stream]], price: Floats, part: Floats | float = 1) -> Floats:
    """One element for every policy."""
    rates, whole_price = np.full(len(price), np.nan), price / part
    for rows, stream in cash:
        rates[rows] = stream.implied_rate(whole_price[rows])
    return rates


def pooled_rate(cash: Iterable[tuple[Ints, Stream]], price: Floats, part: Floats | float = 1) -> float:
    """The one rate at which they are together worth the sum of their prices."""
    parts, paid, sums = np.broadcast_to(part, len(price)), np.zeros(1), []
    for rows, stream in cash:
        paid += price[rows].sum()
        sums.append(np.stack([stream.income @ parts[rows], stream.costs @ parts[rows]]))
    if not sums:
        return np.nan
    total = np.zeros((2, max(each.shape[1] for each in sums), 1))
    for each in sums:
        total[:, : each.shape[1], 0] += each
    return float(Stream(total[0], total[1], stream.period_months, stream.delay[:1]).implied_rate(paid)[0])
