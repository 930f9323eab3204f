"""A discount rate that is a triangular fuzzy number, or a normal random one.

Each lists the rates to price at, and reads intervals off those prices. With premiums a price need not fall as
the rate rises, so neither looks only at the ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lifeval.actuarial.arrays import Floats

_CUTS = 10
_RATES_A_CUT = 20
_QUANTILES = 400


class Cut(NamedTuple):
    cut: float
    lower: float
    upper: float


@dataclass(frozen=True)
class FuzzyRate:
    low: float
    mode: float
    high: float

    @property
    def rates(self) -> Floats:
        return np.interp(np.linspace(0, 2, 2 * _CUTS * _RATES_A_CUT + 1), (0, 1, 2), (self.low, self.mode, self.high))

    def cuts(self, prices: Floats) -> list[Cut]:
        """The least and greatest price over the rates in each cut, from 1 down to 0."""
        within = {cut: prices[cut * _RATES_A_CUT : len(prices) - cut * _RATES_A_CUT] for cut in range(_CUTS, -1, -1)}
        return [Cut(cut / _CUTS, float(each.min()), float(each.max())) for cut, each in within.items()]


@dataclass(frozen=True)
class NormalRate:
    mean: float
    deviation: float

    @property
    def rates(self) -> Floats:
        """Evenly spaced quantiles, which stand in for Aalaei's random draws without their noise."""
        return np.asarray(self.mean + self.deviation * ndtri(np.arange(1, _QUANTILES) / _QUANTILES))

    def interval(self, prices: Floats) -> tuple[float, float]:
        """The middle 95% of prices."""
        ordered, tail = np.sort(prices), _QUANTILES // 40
        return float(ordered[tail - 1]), float(ordered[-tail])
