"""The yearly rows of illustrations, and what can be read from them without solving anything."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks
from lifeval.actuarial.universal_life.illustrations import Illustrations

_OPTIONAL = ("surrender_value", "loan", "surrender_charge", "premium_load", "monthly_fee", "unit_charge")
ROUNDING = 1.0
"""Ledgers print whole dollars, so the difference of two figures may be out by this much."""


@dataclass(frozen=True)
class Ledgers:
    """One element a row, in any order. Values are at the year's end. NaN is a blank."""

    policy: Ints
    """The position of the row's illustration."""
    policy_year: Ints
    premium: Floats
    account_value: Floats
    death_benefit: Floats
    surrender_value: Floats
    """Net of the loan, unlike the account and the benefit."""
    loan: Floats
    surrender_charge: Floats
    premium_load: Floats
    """This and the two fees replace the illustration's own from that year on."""
    monthly_fee: Floats
    unit_charge: Floats

    @classmethod
    def of(cls, policy: ArrayLike, policy_year: ArrayLike, **columns: ArrayLike) -> Ledgers:
        """From arrays or single values. An optional column that is left out is blank."""
        years = np.asarray(policy_year, np.int64)
        given = {**dict.fromkeys(_OPTIONAL, np.nan), **columns}
        amounts = {name: np.broadcast_to(np.asarray(values, np.float64), len(years)) for name, values in given.items()}
        return cls(np.broadcast_to(np.asarray(policy, np.int64), len(years)), years, **amounts)

    def rows(self, illustrations: Illustrations) -> Ints:
        """Where each row belongs in a yearly array."""
        return self.policy_year - illustrations.first_year[self.policy]

    def by_year(self, values: Floats, illustrations: Illustrations) -> Floats:
        """(years, policies): a column in the years that are still to be charged, and NaN elsewhere."""
        row = self.rows(illustrations)
        kept = (row >= 0) & (12 * self.policy_year <= illustrations.charges_end_month[self.policy])
        laid_out = np.full((illustrations.years, len(illustrations)), np.nan)
        laid_out[row[kept], self.policy[kept]] = values[kept]
        return laid_out

    def in_force(self, values: Floats, opening: Floats, illustrations: Illustrations) -> Floats:
        """(years, policies): a load or fee, which holds until a row changes it."""
        opening = opening.copy()
        is_ending = (self.rows(illustrations) == -1) & ~np.isnan(values)
        opening[self.policy[is_ending]] = values[is_ending]
        return _carried(opening, self.by_year(values, illustrations))[1:]


def is_usable(account_value: Floats) -> Bools:
    """(years, policies): the printed years, up to and including the first that ends with an empty account."""
    is_empty = account_value <= 0
    return np.asarray(~np.isnan(account_value) & (np.cumsum(is_empty, axis=0) - is_empty == 0))


def rolled_loans(illustrations: Illustrations) -> Floats:
    """(years, policies): the opening loan with its interest, at each year's end."""
    years = illustrations.policy_years() - illustrations.months_done / 12
    return np.asarray(illustrations.loan * np.maximum(1 + np.nan_to_num(illustrations.loan_rate), 0) ** years)


def surrender_charges(illustrations: Illustrations, ledgers: Ledgers, loan: Floats) -> tuple[Floats, Bools]:
    """(years, policies): the charge held in each year, and whether the ledger hides it. None on the account basis."""
    account_value, surrender_value, stated = (
        ledgers.by_year(values, illustrations)
        for values in (ledgers.account_value, ledgers.surrender_value, ledgers.surrender_charge)
    )
    usable, net = is_usable(account_value), account_value - loan
    implied = np.where((surrender_value > 0) & (account_value > 0), np.maximum(net - surrender_value, 0), np.nan)
    closing = np.where(np.isnan(stated), implied, stated)
    # A lapsed policy's row is all zeros, which says nothing of the charge.
    known = _carried(illustrations.surrender_charge, np.where(usable & (account_value > 0), closing, np.nan))
    is_hidden = usable & np.isnan(stated) & (surrender_value <= 0) & (net > ROUNDING)
    counts = illustrations.on_surrender_basis
    return np.where(counts, np.maximum(known[:-1], known[1:]), 0), is_hidden & counts


def split_premium(premium: Floats, first_month: Ints, mode: Ints) -> Floats:
    """(12, n): a year's premium in equal parts on the due dates from `first_month` on, or at once if none is left."""
    month = np.arange(12)[:, None]
    is_due = (month % mode == 0) & (month >= first_month)
    is_due |= (month == first_month) & ~is_due.any(axis=0)
    return np.asarray(is_due * (premium / is_due.sum(axis=0)))


def on_due_dates(yearly: Floats, illustrations: Illustrations) -> Floats:
    """(months, policies): premiums of (years, policies), paid as illustrated. Nothing is paid in a year that is NaN."""
    premiums = np.zeros((illustrations.months, len(illustrations)))
    for policy in blocks(illustrations.months_done):
        first_month = illustrations.months_done[policy] % 12
        for row, premium in enumerate(np.nan_to_num(yearly[:, policy])):
            due = split_premium(premium, first_month * (row == 0), illustrations.illustrated_mode[policy])
            month, column = np.nonzero(due)
            premiums[12 * row + month - first_month[column], policy[column]] = due[month, column]
    return premiums


def _carried(opening: Floats, changes: Floats) -> Floats:
    """(1 + years, policies): the opening value, then the latest that is known."""
    values = np.vstack([opening, changes])
    for row in range(1, len(values)):
        np.copyto(values[row], values[row - 1], where=np.isnan(values[row]))
    return values
