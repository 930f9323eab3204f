"""The terms of a set of policies, and the amounts they pay and cost month by month."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints, compact
from lifeval.actuarial.pricing.schedules import Schedules

NO_LIFE = -1


@dataclass(frozen=True)
class Loans:
    """One element a policy. A balance of 0 is no loan."""

    balance: Floats
    month: Ints
    """When the balance was that."""
    rate: Floats

    def owed(self, rows: Ints, first_month: int | Ints, months: int) -> Floats:
        """(months, policies), or one row if none of them grows."""
        if not (self.balance[rows] * self.rate[rows]).any():
            return self.balance[rows][None]
        years = (np.arange(months)[:, None] + first_month - self.month[rows]) / 12
        return np.asarray(self.balance[rows] * (1 + self.rate[rows]) ** years)


@dataclass(frozen=True)
class Recovery:
    """What carriers in difficulty pay of each whole policy's claim: a part of it, and no more than a cap."""

    part: Floats
    cap: Floats

    def share_paid(self, rows: Ints, claims: Floats) -> Floats:
        """Every beneficiary loses the same share."""
        return np.minimum(self.part[rows], self.cap[rows] / np.maximum(claims, 0.01))


@dataclass(frozen=True)
class Policies:
    """One element a policy. Amounts are for the whole policy; `share` is the part that the fund owns."""

    first_month: int
    """Month t = 1: the month after the valuation."""
    life: Ints
    second_life: Ints
    """The other living insured of a joint policy, or `NO_LIFE`."""
    share: Floats
    face_amount: Floats
    retained_benefit: Floats
    maturity_month: Ints
    discount_rate: Floats
    annual_premium: Floats
    last_scheduled_month: Ints
    """`annual_premium` applies after this month."""
    premiums: Schedules
    death_benefits: Schedules
    servicing_fee: float = 0.0
    claim_lag_months: int = 0
    first_scheduled_month: Ints | None = None
    """`annual_premium` applies before this month too."""
    is_first_to_die: Bools | None = None
    loans: Loans | None = None
    least_value: Floats | float = -np.inf
    """What the fund would get by giving the policy up, if it is taken to do so when that pays."""
    recovery: Recovery | None = None

    @classmethod
    def single(cls, first_month: int, face_amount: float, annual_premium: float, discount_rate: float) -> Policies:
        """One whole-life policy on life 0, with level premiums and no claim lag."""
        return cls(
            first_month=first_month,
            life=np.array([0]),
            second_life=np.array([NO_LIFE]),
            share=np.ones(1),
            face_amount=np.array([float(face_amount)]),
            retained_benefit=np.zeros(1),
            maturity_month=np.array([NEVER]),
            discount_rate=np.array([float(discount_rate)]),
            annual_premium=np.array([float(annual_premium)]),
            last_scheduled_month=np.array([first_month - 1]),
            premiums=Schedules.empty(),
            death_benefits=Schedules.empty(),
        )

    def benefits(self, rows: Ints, first_month: int | Ints, months: int) -> Floats:
        """(months, policies): the fund's share of the benefit on a death in each month."""
        benefit = compact(self.death_benefits.latest(rows, first_month, months, self.face_amount[rows]))
        if self.loans is not None:
            benefit = benefit - self.loans.owed(rows, first_month, months)
        own = np.maximum(benefit - self.retained_benefit[rows], 0) * self.share[rows]
        if self.recovery is not None:
            own *= self.recovery.share_paid(rows, benefit)
        return np.broadcast_to(own, (months, len(rows)))

    def least_values(self, rows: Ints | slice = slice(None)) -> Floats:
        return np.broadcast_to(self.least_value, len(self.life))[rows]

    def floored(self, values: Floats) -> Floats:
        return np.maximum(values, self.least_value)

    def postponed(self, months: Ints) -> Policies:
        """With each policy's dates so many months later, so that policies of different months are priced together."""
        starts = self.first_scheduled_month
        return replace(
            self,
            maturity_month=self.maturity_month + months,
            last_scheduled_month=self.last_scheduled_month + months,
            first_scheduled_month=None if starts is None else starts + months,
            premiums=self.premiums.postponed(months),
            death_benefits=self.death_benefits.postponed(months),
            loans=self.loans and replace(self.loans, month=self.loans.month + months),
        )

    @cached_property
    def is_joint(self) -> Bools:
        return np.asarray(self.second_life != NO_LIFE)

    @cached_property
    def is_benefit_level(self) -> Bools:
        is_level = (
            np.ones(len(self.life), dtype=np.bool_) if self.loans is None else self.loans.balance * self.loans.rate == 0
        )
        is_level[self.death_benefits.policy] = False
        return is_level

    @cached_property
    def level_from(self) -> Ints:
        """The month from which neither premium nor benefit changes, while cover lasts. It may be `NEVER`."""
        last_scheduled = np.maximum(self.last_scheduled_month, self._last_entry)
        return np.where(self.is_benefit_level, last_scheduled + 1, NEVER)

    @property
    def has_free_year(self) -> Bools:
        """Whether the schedule's next row is over a year away, with nothing to pay until then."""
        next_due = self.premiums.next_due(len(self.life), self.first_month)
        waits = (next_due > self.first_month + 12) & (next_due <= self.last_scheduled_month)
        if self.first_scheduled_month is not None:
            waits &= (next_due > self.first_scheduled_month) | (self.annual_premium == 0)
        return waits

    def pays_on_first_death(self, rows: Ints) -> Bools:
        return np.zeros(len(rows), dtype=np.bool_) if self.is_first_to_die is None else self.is_first_to_die[rows]

    def premiums_due(self, rows: Ints, months: int) -> Floats:
        """(months, policies): the fund's share of the premiums due in each month from `first_month`."""
        if not self._has_entries[rows].any():
            return np.broadcast_to(self.annual_premium[rows] / 12 * self.share[rows], (months, len(rows)))
        due = self.premiums.due(rows, self.first_month, months)
        level_from = np.maximum(self.last_scheduled_month[rows] + 1 - self.first_month, 0)
        if (level := self.annual_premium[rows] / 12).any():
            some, every = level_from.min(), min(level_from.max(), months)
            due[some:every] += (np.arange(some, every)[:, None] >= level_from) * level
            due[every:] += level
            if self.first_scheduled_month is not None:
                level_until = np.clip(self.first_scheduled_month[rows] - self.first_month, 0, months)
                due[: level_until.max()] += (np.arange(level_until.max())[:, None] < level_until) * level
        if (self.share[rows] != 1).any():
            due *= self.share[rows]
        return due

    @cached_property
    def _has_entries(self) -> Bools:
        return self._last_entry > 0

    @cached_property
    def _last_entry(self) -> Ints:
        return self.premiums.last_months(len(self.life))
