"""The terms that illustrations state, and the two time axes that follow from them.

A yearly array is (years, policies): row 0 is the policy year of each policy's next monthiversary.
A monthly array is (months, policies): row 0 is that monthiversary. So a row is a different date for each policy.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.mortality.tables import MAX_AGE
from lifeval.actuarial.universal_life.account import Account, Terms, corridor, monthly_growth

MODES = (1, 3, 6, 12)
"""Months between premiums. Each divides a year, so no payment has to cover an anniversary."""


class Option(IntEnum):
    A = 0
    """The benefit is the face."""
    B = 1
    """The face and the account."""
    C = 2
    """The face and the premiums paid."""


_DEFAULTS = {
    "surrender_charge": np.nan,
    "option": Option.A,
    "monthly_fee": 0,
    "unit_charge": 0,
    "nar_rate": 0,
    "loan": 0,
    "loan_rate": np.nan,
    "loan_credit": np.nan,
    "premiums_paid": np.nan,
    "guarantee_premium": 0,
    "guarantee_last_year": MAX_AGE,
    "forgiven": False,
    "coi_factor": 1,
    "coi_factor_from_month": 0,
    "cover_end_age": 0,
}
_TYPES = {"Floats": np.float64, "Ints": np.int64, "Bools": np.bool_}


@dataclass(frozen=True)
class Illustrations:
    """One element an illustration. Interest rates are annual effective. NaN is an amount that was not given."""

    issue_age: Ints
    months_done: Ints
    """The monthiversaries that `account_value` reflects, of which the policy date is the first."""
    account_value: Floats
    face_amount: Floats
    charges_end_age: Ints
    crediting_rate: Floats
    premium_load: Floats
    illustrated_mode: Ints
    on_surrender_basis: Bools
    """Whether the policy lapses when its surrender value runs out, rather than its account."""
    surrender_charge: Floats
    option: Ints
    monthly_fee: Floats
    unit_charge: Floats
    """Monthly, per 1,000 of face."""
    nar_rate: Floats
    loan: Floats
    loan_rate: Floats
    loan_credit: Floats
    premiums_paid: Floats
    guarantee_premium: Floats
    """Monthly. 0 if there is no guarantee."""
    guarantee_last_year: Ints
    forgiven: Bools
    coi_factor: Floats
    coi_factor_from_month: Ints
    """The factor applies once this many monthiversaries are done: 12 (y − 1) from policy year y."""
    cover_end_age: Ints
    """Under extended maturity the account and the loan roll on to this age, with no charges or premiums."""

    @classmethod
    def of(cls, **columns: ArrayLike) -> Illustrations:
        """From arrays or single values. An optional column that is left out, or NaN, takes its default."""
        types = {field.name: _TYPES[str(field.type)] for field in fields(cls)}
        given = {**_DEFAULTS, **columns}
        if wrong := given.keys() ^ types.keys():
            raise TypeError(f"unknown or missing columns: {', '.join(sorted(wrong))}")
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(values, np.float64)) for values in given.values()))
        typed: dict[str, Any] = {}
        for name, values in zip(given, arrays, strict=True):
            values = np.where(np.isnan(values), _DEFAULTS.get(name, np.nan), values)
            if types[name] is not np.float64 and not (np.isfinite(values) & (values == np.round(values))).all():
                raise ValueError(f"{name} must be a whole number in every row")
            typed[name] = values.astype(types[name])
        return cls(**typed)

    def __len__(self) -> int:
        return len(self.issue_age)

    @cached_property
    def first_year(self) -> Ints:
        """The policy year of row 0."""
        return self.months_done // 12 + 1

    @cached_property
    def charges_end_month(self) -> Ints:
        """Counted from issue, like every month here."""
        return self._month_at(self.charges_end_age)

    @cached_property
    def cover_end_month(self) -> Ints:
        return self._month_at(np.maximum(self.cover_end_age, self.charges_end_age))

    @cached_property
    def guarantee_end_month(self) -> Ints:
        """`months_done` if no guarantee remains."""
        end = np.minimum(12 * self.guarantee_last_year, self.charges_end_month)
        return np.maximum(np.where(self.guarantee_premium > 0, end, 0), self.months_done)

    @cached_property
    def months(self) -> int:
        """The rows of a monthly array."""
        return int((self.cover_end_month - self.months_done).max(initial=0))

    @cached_property
    def years(self) -> int:
        """The rows of a yearly array."""
        return int((self.cover_end_month // 12 - self.first_year + 1).max(initial=1))

    def policy_years(self) -> Ints:
        """(years, policies)."""
        return self.first_year + np.arange(self.years)[:, None]

    def ages(self) -> Ints:
        """(years, policies): the carrier's age. It stays at the last age charged, so that it can index a table."""
        ages = np.minimum(self.issue_age + self.policy_years(), self.charges_end_age) - 1
        return np.asarray(np.clip(ages, 0, MAX_AGE))

    def is_charged(self) -> Bools:
        """(years, policies)."""
        return 12 * self.policy_years() <= self.charges_end_month

    def opening(self) -> Account:
        return Account(self.account_value, self.loan, np.nan_to_num(self.premiums_paid))

    def terms(self, policy: Ints, policy_year: Ints, load: Floats, expense: Floats) -> Terms:
        """Of one year each of these policies."""
        return Terms(
            face=self.face_amount[policy],
            adds_account=(self.option[policy] == Option.B).astype(np.float64),
            adds_premiums=(self.option[policy] == Option.C).astype(np.float64),
            corridor=corridor(self.issue_age[policy] + policy_year - 1),
            load=load,
            expense=expense,
            benefit_discount=1 / monthly_growth(self.nar_rate[policy]),
            growth=monthly_growth(self.crediting_rate[policy]),
            collateral_growth=monthly_growth(np.nan_to_num(self.loan_credit[policy])),
            loan_growth=monthly_growth(np.nan_to_num(self.loan_rate[policy])),
            floor=np.where(self.forgiven[policy], 0, -np.inf),
        )

    def _month_at(self, age: Ints) -> Ints:
        # Bounded, so that one absurd age, which is refused, does not size everybody's arrays.
        months = 12 * np.clip(age - self.issue_age, 0, MAX_AGE)
        return np.where(self.months_done < 0, self.months_done, months)
