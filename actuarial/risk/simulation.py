"""What a portfolio is worth, and what it pays and collects each month, on each simulated path.

Amounts are whole cents held as floats. Their sums are exact, so no order of adding them up changes a result.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints, accumulate
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.projection import Projection
from lifeval.actuarial.risk.cash_flows import add_cash_flows, months_spanned
from lifeval.actuarial.risk.deaths import Months, Population, draw_deaths
from lifeval.actuarial.risk.scenarios import Scenarios

BLOCK_POLICIES = 1024


@dataclass
class Paths:
    """In cents. The monthly arrays are (paths, months), and mean nothing if only values were asked for."""

    value: Floats
    outgo: Floats
    """Premiums and fees, paid at the month's start."""
    benefits: Floats
    """Collected at the month's end."""

    @classmethod
    def zeros(cls, paths: int, months: int) -> Paths:
        return cls(np.zeros(paths), np.zeros((paths, months)), np.zeros((paths, months)))

    @classmethod
    def total(cls, parts: Iterable[Paths], paths: int) -> Paths:
        """Of different policies on the same paths. The parts are used up."""
        total = cls.zeros(paths, 1)
        for part in parts:
            shorter, total = sorted((total, part), key=lambda each: each.outgo.shape[1])
            months = shorter.outgo.shape[1]
            total.value += shorter.value
            total.outgo[:, :months] += shorter.outgo
            total.benefits[:, :months] += shorter.benefits
        return total

    def with_receipt(self, amount: float) -> Paths:
        """In place: money that is certain, and comes in the first month."""
        self.value += round(100 * amount)
        self.benefits[:, 0] += round(100 * amount)
        return self


def simulate(
    population: Population, policies: Policies, rows: Ints, scenarios: Scenarios, with_cash_flows: bool = True
) -> Paths:
    """The total of these policies on one batch of paths. It is quickest with like LEs next to each other."""
    blocks = [rows[start : start + BLOCK_POLICIES] for start in range(0, len(rows), BLOCK_POLICIES)]
    dues = [_months_due(population, policies, block, scenarios) for block in blocks]
    months = max(months_spanned(due, policies.claim_lag_months) for due in dues) if with_cash_flows else 0
    paths = Paths.zeros(scenarios.paths, months)
    for block, due in zip(blocks, dues, strict=True):
        projection = Projection(population.lives, policies, block)
        for values, month in zip(np.rint(100 * values_by_month(projection)).T.copy(), due, strict=True):
            paths.value += values.take(month, mode="wrap")
        if with_cash_flows:
            add_cash_flows(paths.outgo, paths.benefits, projection, due)
    return paths


def values_by_month(block: Projection) -> Floats:
    """(months, policies): the present value if the benefit falls due in each month."""
    values = block.weights(block.policies.discount_rate[block.rows])[:-1]
    accumulate(np.add, values)
    return values


def _months_due(population: Population, policies: Policies, rows: Ints, scenarios: Scenarios) -> Months:
    """(policies, paths): the month, from 0, of the death that brings the benefit."""
    joint = np.flatnonzero(policies.second_life[rows] != NO_LIFE)
    lives, place = np.unique(
        np.concatenate([policies.life[rows], policies.second_life[rows[joint]]]), return_inverse=True
    )
    months = draw_deaths(population, lives, scenarios)
    due = months[place[: len(rows)]]
    both, on_first = (due[joint], months[place[len(rows) :]]), policies.pays_on_first_death(rows[joint])
    due[joint] = np.where(on_first[:, None], np.minimum(*both), np.maximum(*both))
    return due
