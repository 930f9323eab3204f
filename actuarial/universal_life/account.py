"""One month of a universal life account. The steps are numbered as in docs/illustrations.md."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints

_CORRIDOR = {40: 2.50, 45: 2.15, 50: 1.85, 55: 1.50, 60: 1.30, 65: 1.20, 70: 1.15, 75: 1.05, 90: 1.05, 95: 1.00}


def corridor(age: Ints) -> Floats:
    """The least ratio of the benefit to the account, under the US guideline premium test."""
    return np.asarray(np.interp(age, list(_CORRIDOR), list(_CORRIDOR.values())))


def monthly_growth(annual_rate: Floats) -> Floats:
    """What 1 grows to in a month, at an annual effective rate."""
    return np.asarray((1 + annual_rate) ** (1 / 12))


class Terms(NamedTuple):
    """What holds throughout a policy year. Each element is one year of one policy."""

    face: Floats
    adds_account: Floats
    """1 under option B, or else 0."""
    adds_premiums: Floats
    """1 under option C, or else 0."""
    corridor: Floats
    load: Floats
    expense: Floats
    """The monthly fee and the charge on the face."""
    benefit_discount: Floats
    growth: Floats
    """Monthly, of the part of the account that secures no loan."""
    collateral_growth: Floats
    loan_growth: Floats
    floor: Floats
    """0 if unpaid charges are forgiven, or else minus infinity."""

    def take(self, rows: Ints) -> Terms:
        return Terms(*(values[rows] for values in self))


class Account(NamedTuple):
    value: Floats
    """Gross of the loan. Negative while charges are owed."""
    loan: Floats
    paid: Floats
    """The premiums since issue."""

    def take(self, rows: Ints | tuple[Ints, Ints]) -> Account:
        return Account(*(values[rows] for values in self))

    def where(self, chosen: Bools, other: Account) -> Account:
        return Account(*(np.where(chosen, own, others) for own, others in zip(self, other, strict=True)))


class Month(NamedTuple):
    benefit: Floats
    """Gross of the loan."""
    loan: Floats
    """Before the month's interest."""
    cost: Floats
    """Of insurance."""
    after_charges: Floats
    """The account before any forgiveness or interest. Less the loan, it is what a lapse is tested on."""
    closing: Account


def death_benefit(value: Floats, paid: Floats, terms: Terms) -> Floats:
    base = terms.face + terms.adds_account * np.maximum(value, 0) + terms.adds_premiums * paid
    return np.maximum(base, terms.corridor * value)


def run_month(opening: Account, premium: Floats, rate: Floats, terms: Terms) -> Month:
    """From one monthiversary to the eve of the next. `rate` is the month's cost of insuring one dollar."""
    loan, paid = opening.loan, opening.paid + premium
    value = opening.value + premium * (1 - terms.load) - terms.expense  # 1, 2
    benefit = death_benefit(value, paid, terms)  # 3
    cost = rate * np.maximum(benefit * terms.benefit_discount - np.maximum(value, 0), 0)  # 4
    after_charges = value - cost
    value = np.maximum(after_charges, terms.floor)  # 5
    free, collateral = np.maximum(value - loan, 0), np.minimum(loan, np.maximum(value, 0))
    value += free * (terms.growth - 1) + collateral * (terms.collateral_growth - 1)  # 6
    return Month(benefit, loan, cost, after_charges, Account(value, loan * terms.loan_growth, paid))  # 7
