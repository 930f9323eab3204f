"""Prices of a whole portfolio at several values of α, with its expected cash flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, unbuffered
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


@unbuffered()
def model_values(lives: Lives, policies: Policies, rows: Ints, alphas: Sequence[float]) -> Floats:
    """(alphas, all policies): the value of the given rows before any floor, and 0 elsewhere."""
    values = np.zeros((len(alphas), len(policies.life)))
    for block in project(lives, policies, rows):
        values[:, block.rows] = block.values_at(alphas)
    return values


@unbuffered()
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
    """Overwrites `survival`, to save a copy."""
    lag, alive = block.policies.claim_lag_months, survival[:-1]

    def total(amounts: Floats, chance: Floats | Bools, delay: int = 0) -> Floats:
        return np.pad(np.einsum("tp,tp->t", amounts, chance), (delay, lag - delay))

    scheduled_premiums = total(block.premiums, alive > 0)
    floored_premiums = total(block.premiums.compress(floored, axis=1), alive.compress(floored, axis=1))
    survival *= ~floored
    flows = CashFlows(
        expected_benefits=total(block.benefits, alive - survival[1:], delay=lag),
        expected_premiums=total(block.premiums, alive),
        expected_fees=total(block.fees, alive),
        floored_premiums=floored_premiums,
        scheduled_premiums=scheduled_premiums,
    )
    flows.expected_benefits[0] += block.policies.least_values(block.rows[floored]).sum()
    return np.stack(flows)


def _add(first: Floats, second: Floats) -> Floats:
    shorter, longer = sorted((first, second), key=lambda flows: flows.shape[1])
    longer[:, : shorter.shape[1]] += shorter
    return longer
