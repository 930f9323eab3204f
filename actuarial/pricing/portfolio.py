"""Prices of a whole portfolio at several values of α, with its expected cash flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifeval.actuarial import arrays
from lifeval.actuarial.arrays import Bools, Floats, Ints, unbuffered
from lifeval.actuarial.mortality.adjustment import Adjustment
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

    model_value: Floats
    """Before any floor."""
    others: dict[Adjustment, Floats]
    """The same under each of the other adjustments."""
    le_months: Floats
    cash_flows: CashFlows


@unbuffered()
def model_values(lives: Lives, policies: Policies, rows: Ints, alphas: Sequence[float]) -> Floats:
    """(alphas, all policies): the value of the given rows before any floor, and 0 elsewhere."""
    values = np.zeros((len(alphas), len(policies.life)))
    # With no survival to hold, wider blocks fit, and they halve the calls to numpy.
    for block in project(lives, policies, rows, size=2 * arrays.BLOCK_SIZE):
        values[:, block.rows] = block.values_at(alphas)
    return values


@unbuffered()
def price(lives: Lives, policies: Policies, rows: Ints, alpha: float, others: Sequence[Adjustment]) -> Prices:
    """Values, LEs and cash flows at `alpha`. Values alone under the `others`, whose shapes replace that of `lives`."""
    count, applied = len(policies.life), Adjustment(alpha, lives.shape)
    values = {each: np.zeros(count) for each in (applied, *others)}
    le_months = np.full(count, np.nan)
    flows = np.zeros((len(CashFlows._fields), 0))
    for block in project(lives, policies, rows):
        for shape in dict.fromkeys(each.shape for each in values):
            alphas = [each.alpha for each in values if each.shape == shape]
            for each, found in zip(alphas, block.shaped(shape).values_at(alphas), strict=True):
                values[Adjustment(each, shape)][block.rows] = found
        survival = block.survival(alpha)
        le_months[block.rows] = expected_months(survival)
        floored = values[applied][block.rows] < policies.least_values(block.rows)
        flows = _add(flows, _cash_flows(block, survival, floored))
    return Prices(values[applied], {each: values[each] for each in others}, le_months, CashFlows(*flows))


def _cash_flows(block: Projection, survival: Floats, floored: Bools) -> Floats:
    """Overwrites `survival`, to save a copy."""
    (benefits, premiums, fees), lag, alive = block.amounts, block.policies.claim_lag_months, survival[:-1]

    def total(amounts: Floats, chance: Floats, delay: int = 0) -> Floats:
        changing, totals = len(amounts) - 1, np.zeros(len(chance) + lag)
        totals[delay : delay + changing] = np.vecdot(amounts[:changing], chance[:changing])
        totals[delay + changing : delay + len(chance)] = np.vecdot(amounts[changing], chance[changing:])
        return totals

    scheduled_premiums = total(premiums, (alive > 0).astype(np.float64))
    floored_premiums = total(premiums.compress(floored, axis=1), alive.compress(floored, axis=1))
    survival[:, floored] = 0
    flows = CashFlows(
        expected_benefits=total(benefits, alive - survival[1:], delay=lag),
        expected_premiums=total(premiums, alive),
        expected_fees=total(fees, alive),
        floored_premiums=floored_premiums,
        scheduled_premiums=scheduled_premiums,
    )
    flows.expected_benefits[0] += block.policies.least_values(block.rows[floored]).sum()
    return np.stack(flows)


def _add(first: Floats, second: Floats) -> Floats:
    shorter, longer = sorted((first, second), key=lambda flows: flows.shape[1])
    longer[:, : shorter.shape[1]] += shorter
    return longer
