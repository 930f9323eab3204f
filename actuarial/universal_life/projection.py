"""Accounts rolled from year to year, on premiums that are given or that are decided on the way."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks
from lifeval.actuarial.universal_life.account import Account, Month, Terms, run_month
from lifeval.actuarial.universal_life.illustrations import Illustrations
from lifeval.actuarial.universal_life.rates import Charges

_MONTHS = np.arange(12)[:, None]


@dataclass(frozen=True)
class Shock:
    """A factor on the cost of insurance, on top of an illustration's own."""

    factor: float | Floats = 1.0
    from_month: int | Ints = 0
    """It applies once this many monthiversaries are done, counted from issue."""

    def __post_init__(self) -> None:
        if not np.all(np.isfinite(self.factor) & (np.asarray(self.factor) >= 0)):
            raise ValueError("a factor on the cost of insurance must be 0 or more")


NO_SHOCK = Shock()


class Year(NamedTuple):
    """One policy year of each of a block of accounts. Monthly arrays are (12, accounts), from the anniversary."""

    policy: Ints
    row: Ints
    """In a yearly array."""
    month_rows: Ints
    """In a monthly array."""
    is_running: Bools
    """By month: not before the projection starts, nor after it ends."""
    months_before: Ints
    """From issue to the anniversary."""
    first_month: Ints
    """Above 0 in a short first year."""
    terms: Terms
    rates: Floats
    """By month, after every factor."""
    surrender_charge: Floats

    def read(self, monthly: Floats, months: int | slice = slice(None)) -> Floats:
        """These months of a monthly array, which is 0 after its last row."""
        rows = self.month_rows[months]
        is_there = self.is_running[months] & (rows < len(monthly))
        if not is_there.any():
            return np.zeros(is_there.shape)
        return np.where(is_there, monthly[np.clip(rows, 0, len(monthly) - 1), self.policy], 0)

    def write(self, monthly: Floats, values: Floats) -> None:
        policy = np.broadcast_to(self.policy, values.shape)
        monthly[self.month_rows[self.is_running], policy[self.is_running]] = values[self.is_running]


class RolledYear(NamedTuple):
    year: Year
    premiums: Floats
    """(12, accounts)."""
    months: list[Month]
    closing: Account

    def net_benefits(self) -> Floats:
        """(12, accounts): the benefit less the month's loan. It is negative if the loan is the larger."""
        return np.array([month.benefit - month.loan for month in self.months])

    def present_value(self, weights: Floats) -> Floats:
        # Month by month, since the order of `np.sum` depends on the size of the block.
        return np.asarray(sum(self.premiums * self.year.read(weights)))


Payer = Callable[[Year, int, Account], Floats]
"""Given a year, the month in it (0 to 11) and the opening account, the premium to pay."""


@dataclass(frozen=True)
class Basis:
    """Everything that a projection needs but the premiums."""

    illustrations: Illustrations
    charges: Charges
    shock: Shock = NO_SHOCK

    def roll(self, policy: Ints, since: Ints, until: Ints, account: Account, pay: Payer) -> Iterator[RolledYear]:
        """Roll accounts between two months from issue, of which the second is an anniversary. A policy may repeat."""
        for count in range(int((until // 12 - since // 12).max(initial=0))):
            year = self._year(policy, 12 * (since // 12 + count), since, until)
            is_payable = year.is_running & (year.months_before < self.illustrations.charges_end_month[policy])
            premiums, months = np.zeros(year.rates.shape), []
            for index in range(12):
                np.copyto(premiums[index], pay(year, index, account), where=is_payable[index])
                month = run_month(account, premiums[index], year.rates[index], year.terms)
                is_running = year.is_running[index]
                account = month.closing if is_running.all() else month.closing.where(is_running, account)
                months.append(month)
            yield RolledYear(year, premiums, months, account)

    def roll_from_opening(self, policy: Ints, until: Ints, pay: Payer) -> Iterator[RolledYear]:
        since, opening = self.illustrations.months_done[policy], self.illustrations.opening().take(policy)
        return self.roll(policy, since, until, opening, pay)

    def _year(self, policy: Ints, months_before: Ints, since: Ints, until: Ints) -> Year:
        illustrations, charges = self.illustrations, self.charges
        policy_year, months_done = months_before // 12 + 1, months_before + _MONTHS
        row = np.minimum(policy_year - illustrations.first_year[policy], illustrations.years - 1)
        rates = charges.rate[row, policy]
        for factor, from_month in (
            (illustrations.coi_factor, illustrations.coi_factor_from_month),
            (self.shock.factor, self.shock.from_month),
        ):
            has_risen = months_done >= np.broadcast_to(from_month, len(illustrations))[policy]
            rates = np.where(has_risen, rates * np.broadcast_to(factor, len(illustrations))[policy], rates)
        return Year(
            policy=policy,
            row=row,
            month_rows=months_done - illustrations.months_done[policy],
            is_running=(months_done >= since) & (months_done < until),
            months_before=months_before,
            first_month=np.maximum(since - months_before, 0),
            terms=illustrations.terms(policy, policy_year, charges.load[row, policy], charges.expense[row, policy]),
            rates=rates,
            surrender_charge=charges.surrender_charge[row, policy],
        )


@dataclass(frozen=True)
class Projection:
    """Each array is (months, policies): 0 once the cover has ended, and NaN for a refused illustration."""

    account: Floats
    """At the month's end, gross of the loan."""
    cost: Floats
    """Of insurance."""
    death_benefit: Floats
    """Net of the loan."""


def project(illustrations: Illustrations, charges: Charges, premiums: Floats, shock: Shock = NO_SHOCK) -> Projection:
    """The accounts under given premiums, (months, policies). Nothing lapses: an account may go negative."""
    basis, refused, until = Basis(illustrations, charges, shock), charges.refused, illustrations.cover_end_month
    account, cost, benefit = np.zeros((3, illustrations.months, len(illustrations)))
    accepted = np.flatnonzero(~refused)

    def pay(year: Year, month: int, _: Account) -> Floats:
        return year.read(premiums, month)

    for block in blocks((until - illustrations.months_done)[accepted]):
        for rolled in basis.roll_from_opening(accepted[block], until[accepted[block]], pay):
            rolled.year.write(account, np.array([month.closing.value for month in rolled.months]))
            rolled.year.write(cost, np.array([month.cost for month in rolled.months]))
            rolled.year.write(benefit, np.maximum(rolled.net_benefits(), 0))
    account[:, refused] = cost[:, refused] = benefit[:, refused] = np.nan
    return Projection(account, cost, benefit)
