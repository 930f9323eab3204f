"""When to stop paying for a cumulative guarantee and start paying for the account."""

from __future__ import annotations

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints, blocks, expand_ranges
from lifeval.actuarial.universal_life.account import Account
from lifeval.actuarial.universal_life.illustrations import Illustrations, Option
from lifeval.actuarial.universal_life.payments import LeastPayer, Rules
from lifeval.actuarial.universal_life.projection import Basis


def best_leave_months(basis: Basis, rules: Rules, weights: Floats) -> Ints:
    """By policy: now or an anniversary, in months from issue, whichever makes the premiums cost least."""
    illustrations = basis.illustrations
    best = illustrations.months_done.copy()
    remaining = illustrations.guarantee_end_month - best
    guaranteed = np.flatnonzero((remaining > 0) & ~basis.charges.refused)
    for block in blocks(remaining[guaranteed]):
        best[guaranteed[block]] = _best_in_block(basis, rules, weights, guaranteed[block])
    return best


def check_leave_months(illustrations: Illustrations, leave_month: Ints) -> None:
    """Raises ValueError unless each is a choice that `best_leave_months` could have made."""
    now = illustrations.months_done
    if leave_month.shape != now.shape:
        raise ValueError("leave_month must have one element an illustration")
    is_later = (leave_month > now) & (leave_month <= illustrations.guarantee_end_month) & (leave_month % 12 == 0)
    if (wrong := np.flatnonzero((leave_month != now) & ~is_later)).size:
        raise ValueError(f"illustration {wrong[0]} cannot leave a guarantee after month {leave_month[wrong[0]]}")


def _best_in_block(basis: Basis, rules: Rules, weights: Floats, policy: Ints) -> Ints:
    illustrations = basis.illustrations
    now, end = illustrations.months_done[policy], illustrations.guarantee_end_month[policy]

    # Every choice follows the same path until it leaves, so that path is rolled once.
    accounts, spent = [illustrations.opening().take(policy)], [np.zeros(len(policy))]
    staying = LeastPayer(rules, illustrations.guarantee_premium[policy], end)
    for rolled in basis.roll_from_opening(policy, end, staying):
        accounts.append(rolled.closing)
        spent.append(spent[-1] + rolled.present_value(weights))
    stayed = Account(*(np.array(values) for values in zip(*accounts, strict=True)))

    years, column = expand_ranges(np.zeros_like(now), end // 12 - now // 12 + 1)
    leave, until = (
        np.maximum(12 * (now[column] // 12 + years), now[column]),
        illustrations.charges_end_month[policy[column]],
    )
    cost = np.array(spent)[years, column]
    for block in blocks(illustrations.option[policy[column]] == Option.C, until - leave):
        leaving = LeastPayer(rules, np.zeros(len(block)), leave[block])
        opening = stayed.take((years[block], column[block]))
        for rolled in basis.roll(policy[column[block]], leave[block], until[block], opening, leaving):
            cost[block] += rolled.present_value(weights)

    # Of equal costs the latest is taken: it keeps the guarantee, and owes no catch-up at an age that nobody reaches.
    order = np.lexsort((-leave, cost, column))
    return leave[order[np.searchsorted(column, np.arange(len(policy)))]]
