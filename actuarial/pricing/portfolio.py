"""Prices of a whole portfolio at several values of α, with its expected cash flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, compact
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import Projection, expected_months, project


class CashFlows(NamedTuple):
    """Totals for each future month. The first three leave out policies that are floored, as the value does."""

    expected_benefits: Floats
    expected_premiums: Floats
    expected_fees: Floats
    floored_premiums: Floats
    scheduled_premiums: Floats


@dataclass(frozen=True)
class Prices:
    """One element for every policy: 0, or NaN for the LE, where it was not priced."""

    model_value: dict[float, Floats]
    """By α, before any floor."""
    le_months: Floats
    cash_flows: CashFlows


def model_values(lives: Lives, policies: Policies, rows: Ints, alphas: Sequence[float]) -> Floats:
    """(alphas, all policies): the value of the given rows before any floor, and 0 elsewhere."""
    values = np.zeros((len(alphas), len(policies.life)))
    for block in project(lives, policies, rows):
        values[:, block.rows] = block.values_at(alphas)
    return values


def price(lives: Lives, policies: Policies, rows: Ints, alpha: float, others: Sequence[float]) -> Prices:
    """Values, LEs and cash flows at `alpha`, and values alone at the `others`."""
    count = len(policies.life)
    values = {each: np.zeros(count) for each in (alpha, *others)}
    le_months = np.full(count, np.nan)
    flows = np.zeros((len(CashFlows._fields), 0))
    for block in project(lives, policies, rows):
        for value, of_block in zip(values.values(), block.values_at(list(values)), strict=True):
            value[block.rows] = of_block
        survival = block.survival(alpha)
        le_months[block.rows] = expected_months(survival)
        flows = _add(flows, _cash_flows(block, survival, values[alpha][block.rows] < policies.least_values(block.rows)))
    return Prices(values, le_months, CashFlows(*flows))


def _cash_flows(block: Projection, survival: Floats, floored: Bools) -> Floats:
    lag = block.policies.claim_lag_months
    alive, kept = survival[:-1], (~floored).astype(np.float64)

    def total(amounts: Floats, chance: Floats, counted: Floats, delay: int = 0) -> Floats:
        if not counted.any() or not compact(amounts).any():
            sums = np.zeros(len(chance))
        elif len(compact(amounts)) == 1:
            sums = np.einsum("tp,p->t", chance, amounts[0] * counted)
        else:
            sums = np.einsum("tp,tp->t", amounts, chance if counted.all() else chance * counted)
        return np.pad(sums, (delay, lag - delay))

    flows = CashFlows(
        expected_benefits=total(block.benefits, alive - survival[1:], kept, delay=lag),
        expected_premiums=total(block.premiums, alive, kept),
        expected_fees=total(block.fees, alive, kept),
        floored_premiums=total(block.premiums, alive, 1 - kept),
        scheduled_premiums=total(block.premiums, (alive > 0).astype(np.float64), np.ones_like(kept)),
    )
    flows.expected_benefits[0] += block.policies.least_values(block.rows[floored]).sum()
    return np.stack(flows)


def _add(first: Floats, second: Floats) -> Floats:
    shorter, longer = sorted((first, second), key=lambda flows: flows.shape[1])
    longer[:, : shorter.shape[1]] += shorter
    return longer
