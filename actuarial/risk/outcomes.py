"""From simulated cash flows to the figures of each path: its rate of return, and the cash that it needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from lifeval.actuarial.arrays import NEVER, Floats, Ints, accumulate
from lifeval.actuarial.risk.simulation import Paths

_FORCES = np.sinh(np.linspace(-3.7, 6.5, 35)) / 50
"""Monthly forces of interest among which a root is sought: from −99% a year up, and closest together near 0."""


@dataclass(frozen=True)
class Outcomes:
    """One element a path, in money."""

    value: Floats
    irr: Floats
    """NaN if the price is not above 0."""
    cash_needed: Floats
    """The least opening balance that pays every premium and fee when it is due."""
    month_short: Ints
    """The first month, from 0, whose premiums and fees the given cash cannot meet; or `NEVER`."""
    net: Floats
    """(months, paths): benefits less premiums and fees."""

    @classmethod
    def of(cls, paths: Paths, price: float, cash: float | None) -> Outcomes:
        months = int(np.flatnonzero(paths.outgo.any(axis=0) | paths.benefits.any(axis=0)).max(initial=0)) + 1
        outgo, benefits = (each[:, :months].T.copy() for each in (paths.outgo, paths.benefits))
        # One month's benefits arrive just as the next month's premiums are paid.
        flows = np.zeros((months + 1, len(paths.value)))
        flows[1:] = benefits
        flows[:-1] -= outgo
        irr = rate_of_return(flows, 100 * price)
        balance = flows
        accumulate(np.add, balance)
        is_short = balance < (-np.inf if cash is None else -round(100 * cash))
        return cls(
            value=paths.value / 100,
            irr=irr,
            cash_needed=np.maximum(-balance.min(axis=0), 0) / 100,
            month_short=np.where(is_short.any(axis=0), is_short.argmax(axis=0), NEVER),
            net=np.divide(np.subtract(benefits, outgo, out=benefits), 100, out=benefits),
        )

    @classmethod
    def joined(cls, batches: Sequence[Outcomes]) -> Outcomes:
        if len(batches) == 1:
            return batches[0]
        net = np.zeros((max(len(each.net) for each in batches), sum(len(each.value) for each in batches)))
        start = 0
        for each in batches:
            net[: len(each.net), start : start + len(each.value)] = each.net
            start += len(each.value)
        names = ("value", "irr", "cash_needed", "month_short")
        return cls(**{name: np.concatenate([getattr(each, name) for each in batches]) for name in names}, net=net)


def rate_of_return(flows: Floats, price: float) -> Floats:
    """The effective yearly rate at which flows, (months from 0, paths), are worth the price.

    Where there are several it is the highest, and where there is none it is −100%.
    """
    paths = flows.shape[1]
    if price <= 0:
        return np.full(paths, np.nan)

    def surplus(force: Floats, path: Floats | None = None) -> Floats:
        chosen = slice(None) if path is None or len(path) == paths else path.astype(np.int64)
        v, total = np.exp(-force), np.zeros(paths)[chosen]
        for month in flows[::-1]:
            total *= v
            total += month[chosen]
        return np.arcsinh(total / price - 1)

    gains = np.array([surplus(force) > 0 for force in _FORCES])
    last = np.minimum(len(_FORCES) - 1 - gains[::-1].argmax(axis=0), len(_FORCES) - 2)
    bracket = _FORCES[last], _FORCES[last + 1]
    root = find_root(surplus, bracket, args=(np.arange(paths, dtype=np.float64),), tolerances={"xatol": 1e-11})
    return np.where(gains.any(axis=0), np.expm1(12 * np.where(root.success, root.x, bracket[1])), -1.0)


def enough(amounts: Floats, percent: float) -> float:
    """The least of the amounts that at least this share of them do not exceed."""
    return float(np.percentile(amounts, percent, method="inverted_cdf"))


def expected_shortfall(values: Floats, percent: int) -> float:
    """The mean of the lowest 100 − `percent` in a hundred."""
    return float(np.sort(values)[: -(-len(values) * (100 - percent) // 100)].mean())
