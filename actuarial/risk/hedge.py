"""Hsieh, Tsai and Wang: life settlements as a hedge for an insurer's whole-life book.

Given the common factor Z, lives are independent. So the book's mean and variance given Z are exact sums, however
many lives it has, and only the fund, with its joint and shared lives, needs simulating.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit, ndtr, ndtri

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.risk.simulation import values_by_month

_FACTORS = np.linspace(-6, 6, 49)
_LAW_AGES = 131


def heligman_pollard(g: float, h: float) -> MortalityTable:
    """The law's old-age term: q / (1 − q) = G·H^age."""
    return MortalityTable(np.empty((0, 0)), expit(np.log(g) + np.log(h) * np.arange(_LAW_AGES)))


@dataclass(frozen=True)
class Liabilities:
    """Single-life policies. Each stands for `count` alike, on independent lives with the same curve."""

    lives: Lives
    policies: Policies
    count: Floats

    def moments(self, loadings: Sequence[float]) -> tuple[float, list[GivenFactor]]:
        """The expected value of benefits less premiums, and its moments given Z at each loading."""
        value, means = 0.0, np.zeros((len(loadings), len(_FACTORS)))
        variances = np.zeros_like(means)
        for block in project(self.lives, self.policies, np.arange(len(self.count))):
            survival, count = block.survival(1.0), self.count[block.rows]
            value += float((block.value(survival) * count).sum())
            _, first, curve = np.unique(self.policies.life[block.rows], return_index=True, return_inverse=True)
            scores, values = ndtri(survival[:, first].T), np.ascontiguousarray(values_by_month(block).T)
            squares = values**2
            for index, loading in enumerate(loadings):
                for node, factor in enumerate(_FACTORS):
                    deaths = -np.diff(ndtr((scores + loading * factor) / np.sqrt(1 - loading**2)))[curve]
                    mean, square = (np.einsum("pt,pt->p", each, deaths) for each in (values, squares))
                    means[index, node] += (mean * count).sum()
                    variances[index, node] += ((square - mean**2) * count).sum()
        return value, [GivenFactor(*each) for each in zip(means, variances, strict=True)]


@dataclass(frozen=True)
class GivenFactor:
    """The mean and variance of the liabilities' value, over a grid of Z."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class Hedge:
    liabilities_variance: float
    fund_variance: float
    covariance: float

    @classmethod
    def of(cls, fund_values: Floats, factor: Floats, liabilities: GivenFactor) -> Hedge:
        """From the fund's value and Z on each path. All three moments are over those paths, so their errors offset."""
        mean, variance = CubicSpline(_FACTORS, [liabilities.mean, liabilities.variance], axis=1)(factor)
        fund, owed = fund_values - fund_values.mean(), mean - mean.mean()
        return cls(
            float((owed**2).mean() + max(variance.mean(), 0)), float((fund**2).mean()), float((fund * owed).mean())
        )

    def deviation(self, holding: float) -> float:
        """Of so many times the fund, less the liabilities."""
        variance = self.liabilities_variance + holding * (holding * self.fund_variance - 2 * self.covariance)
        return float(np.sqrt(max(variance, 0)))

    @property
    def eta(self) -> float:
        """1 − Var(fund − liabilities) / (Var(fund) + Var(liabilities))."""
        total = self.fund_variance + self.liabilities_variance
        return 2 * self.covariance / total if total else 0.0

    @property
    def best_holding(self) -> float:
        """The fund cannot be sold short, so it is at least 0."""
        return max(self.covariance / self.fund_variance, 0.0) if self.fund_variance else 0.0
