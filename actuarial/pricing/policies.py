"""The terms of a set of policies, and the amounts they pay and cost month by month."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import NEVER, Floats, Ints, compact
from lifeval.actuarial.pricing.schedules import Schedules

NO_LIFE = -1


@dataclass(frozen=True)
class Policies:
    """One element a policy. Amounts are for the whole policy; `share` is the part that the fund owns."""

    first_month: int
    """Month t = 1: the month after the valuation."""
    life: Ints
    second_life: Ints
    """The other living insured of a second-to-die policy, or `NO_LIFE`."""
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
        own = np.maximum(benefit - self.retained_benefit[rows], 0) * self.share[rows]
        return np.broadcast_to(own, (months, len(rows)))

    def premiums_due(self, rows: Ints, months: int) -> Floats:
        """(months, policies): the fund's share of the premiums due in each month from `first_month`."""
        if not self.premiums.has_any(rows):
            return np.broadcast_to(self.annual_premium[rows] / 12 * self.share[rows], (months, len(rows)))
        due = self.premiums.due(rows, self.first_month, months)
        level_from = np.maximum(self.last_scheduled_month[rows] + 1 - self.first_month, 0)
        if (level := self.annual_premium[rows] / 12).any():
            some, every = level_from.min(), min(level_from.max(), months)
            due[some:every] += (np.arange(some, every)[:, None] >= level_from) * level
            due[every:] += level
        if (self.share[rows] != 1).any():
            due *= self.share[rows]
        return due
