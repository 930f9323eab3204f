"""The cost-of-insurance rate that carries an account from one printed value to the next."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from scipy.optimize.elementwise import find_root

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.universal_life.account import Account, Month, Terms, death_benefit, run_month
from lifeval.actuarial.universal_life.ledgers import ROUNDING

MAX_RATE = 0.25
TOLERANCE = 1e-12
WEAK_RISE = 0.1
_DOUBT = 0.001
"""The share of an account that a year's worth of small differences in the carrier's method could explain."""


class LedgerYears(NamedTuple):
    """Each element is one row of a ledger. It opens on the printed value before it, so all are solved at once."""

    terms: Terms
    opening: Account
    first_month: Ints
    """Above 0 in a short first year."""
    premiums: Floats
    """(12, rows)."""
    target: Floats

    def take(self, rows: Ints) -> LedgerYears:
        terms, opening = self.terms.take(rows), self.opening.take(rows)
        return LedgerYears(terms, opening, self.first_month[rows], self.premiums.take(rows, axis=1), self.target[rows])

    def last_month(self, rate: Floats) -> Month:
        account, latest_start = self.opening, self.first_month.max()
        for index, premium in enumerate(self.premiums):
            month = run_month(account, premium, rate, self.terms)
            account = (
                month.closing if index >= latest_start else month.closing.where(index >= self.first_month, account)
            )
        return month

    def excess(self, rate: Floats) -> Floats:
        """The closing account less the target. It falls as the rate rises."""
        month = self.last_month(rate)
        # Forgiveness would make every high rate a root of an empty account. The least of them is wanted.
        return np.where(month.after_charges < 0, month.after_charges, month.closing.value) - self.target


class Roots(NamedTuple):
    rate: Floats
    at_limit: Bools
    is_weak: Bools
    last_benefit: Floats
    """In month 12. Carriers print either this or `closing_benefit`."""
    closing_benefit: Floats
    """On the printed year-end account."""


def solve(years: LedgerYears, weak_rise: float = WEAK_RISE) -> Roots:
    """Chandrupatla's method keeps a bracket as bisection does, in about 8 passes where that takes 38."""

    def excess(rate: Floats, /, rows: Ints) -> Floats:
        return years.take(rows).excess(rate)

    found = find_root(
        cast("Callable[..., Floats]", excess),
        (0.0, MAX_RATE),
        args=(np.arange(len(years.target)),),
        tolerances={"xatol": TOLERANCE, "xrtol": 0, "fatol": 0, "frtol": 0},
    )
    rate = np.where(found.success, found.x, np.where(found.f_bracket[0] > 0, MAX_RATE, 0))
    doubt = ROUNDING + _DOUBT * years.target * (12 - years.first_month) / 12
    # The root for a lower target lies above a rate just when that rate leaves more than the lower target.
    is_weak = years.excess(np.minimum(rate * (1 + weak_rise), 1)) > -doubt
    month = years.last_month(rate)
    closing_benefit = death_benefit(years.target, month.closing.paid, years.terms)
    return Roots(rate, (rate < TOLERANCE) | (rate > MAX_RATE - TOLERANCE), is_weak, month.benefit, closing_benefit)
