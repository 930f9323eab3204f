"""The least payment that lasts until the next one.

The cost of insurance is the greatest of three straight lines in the account, so the month can be run backwards
exactly, and no search is needed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.universal_life.account import Account, Terms
from lifeval.actuarial.universal_life.illustrations import MODES
from lifeval.actuarial.universal_life.projection import Year

UNPAYABLE = 1000
"""Times the face. It stands in where no payment would do, so that the arithmetic stays finite until the refusal."""
_NOISE_CENTS = 1e-6
"""A float this little above a whole cent is that cent."""
_MAX_STEPS = 50


@dataclass(frozen=True)
class Rules:
    """How often the investor pays, and what margin it keeps."""

    mode_months: int = 1
    buffer_months: float = 1
    buffer_amount: float = 0

    def __post_init__(self) -> None:
        if self.mode_months not in MODES:
            raise ValueError(f"mode_months must be one of {MODES}")
        if not (0 <= self.buffer_months < np.inf and 0 <= self.buffer_amount < np.inf):
            raise ValueError("buffer_months and buffer_amount must be 0 or more")


@dataclass(frozen=True)
class LeastPayer:
    """Pays for the guarantee until `leave_month`, and from then on for the account. One element an account."""

    rules: Rules
    guarantee_premium: Floats
    leave_month: Ints

    def __call__(self, year: Year, month: int, account: Account) -> Floats:
        mode = self.rules.mode_months
        is_due = (year.first_month == month) | (month % mode == 0)
        payment = np.zeros(len(is_due))
        if not is_due.any():
            return payment
        covered = range(month, month - month % mode + mode)
        loans = [account.loan]
        for _ in covered[1:]:
            loans.append(loans[-1] * year.terms.loan_growth)
        is_guaranteed = year.months_before + month < self.leave_month
        if not is_guaranteed.all():
            payment = self._for_account(year, covered, loans, account)
        if is_guaranteed.any():
            payment = np.where(is_guaranteed, self._for_guarantee(year, covered, loans, account), payment)
        return np.where(is_due & (payment > 0), np.abs(np.ceil(100 * payment - _NOISE_CENTS)) / 100, 0)

    def _for_guarantee(self, year: Year, covered: range, loans: list[Floats], account: Account) -> Floats:
        needs = [
            self.guarantee_premium * (year.months_before + month + 1 + self.rules.buffer_months) + loan
            for month, loan in zip(covered, loans, strict=True)
        ]
        return np.asarray(np.max(needs, axis=0) + self.rules.buffer_amount - account.paid)

    def _for_account(self, year: Year, covered: range, loans: list[Floats], account: Account) -> Floats:
        terms, limit = year.terms, UNPAYABLE * year.terms.face

        def needed(payment: Floats | float) -> Floats:
            base = terms.face + terms.adds_premiums * (account.paid + payment)
            gap = self._least_opening(year, covered, loans, base) + terms.expense - account.value
            return np.minimum(np.maximum(gap / (1 - terms.load), 0), limit)

        return _least_fixed_point(needed, limit) if terms.adds_premiums.any() else needed(0)

    def _least_opening(self, year: Year, covered: range, loans: list[Floats], base: Floats) -> Floats:
        """The least account, after the first month's fees, that keeps the buffer in each of the covered months."""
        terms, rules = year.terms, self.rules
        reserve = year.surrender_charge + rules.buffer_months * terms.expense + rules.buffer_amount

        def for_buffer(month: int, loan: Floats) -> Floats:
            return _before_cost(loan + reserve, (1 + rules.buffer_months) * year.rates[month], base, terms)

        least = for_buffer(covered[-1], loans[-1])
        for month, loan in zip(covered[-2::-1], loans[-2::-1], strict=True):
            # With the buffer kept the account covers the loan, so the whole loan earns its own rate.
            before_interest = loan + (least + terms.expense - loan * terms.collateral_growth) / terms.growth
            least = np.maximum(for_buffer(month, loan), _before_cost(before_interest, year.rates[month], base, terms))
        return least


def _before_cost(left: Floats, rate: Floats, base: Floats, terms: Terms) -> Floats:
    """The least account that still holds `left` after the cost of insurance at this rate."""
    discount = terms.benefit_discount
    on_base = (left + rate * discount * base) / (1 + rate * (1 - discount * terms.adds_account))
    kept = 1 - rate * (discount * terms.corridor - 1)
    # Where the corridor charges a dollar or more for each dollar added, no account is enough.
    in_corridor = np.divide(left, kept, out=np.full(len(kept), np.inf), where=kept > 0)
    return np.asarray(np.maximum(np.maximum(on_base, in_corridor), left))


def _least_fixed_point(needed: Callable[[Floats | float], Floats], limit: Floats) -> Floats:
    """Under option C a payment raises the benefit, and so its own cost.

    The need is convex and piecewise linear in the payment, so secants from below reach it in a step or two.
    """
    payment = needed(0)
    previous, previous_gap = np.zeros_like(payment), payment
    for _ in range(_MAX_STEPS):
        gap = needed(payment) - payment
        is_short = gap > 1e-15 * limit
        if not is_short.any():
            return payment
        closed = previous_gap - gap
        step = np.divide(gap * (payment - previous), closed, out=limit.copy(), where=is_short & (closed > 0))
        previous, previous_gap = payment, gap
        payment = np.where(is_short, np.minimum(payment + step, limit), payment)
    return np.where(is_short, limit, payment)
