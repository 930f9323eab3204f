"""Synthetic single-life policies as bare arrays, and lifeval's kernel on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifeval.actuarial import soa_table
from lifeval.actuarial.arrays import NEVER, Floats, Ints, expand_ranges
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.portfolio import model_values
from lifeval.actuarial.pricing.schedules import Schedules, are_monthly

TABLES = (3265, 3266)
DISCOUNT_RATE, CLAIM_LAG_MONTHS = 0.12, 3
_FIRST_MONTH = 12 * 2026


@dataclass(frozen=True)
class SingleLives:
    """Each has one report, whose clock starts in the first month, and premiums that are level or scheduled."""

    table: Ints
    age: Ints
    multiplier: Floats
    face: Floats
    annual_premium: Floats
    schedule_months: Ints
    """Until age 105, if there is a schedule. `annual_premium` applies after it."""
    scheduled: Floats
    """The monthly premiums of one schedule after another."""

    @classmethod
    def random(cls, count: int, *, with_schedules: bool) -> SingleLives:
        random = np.random.default_rng(count)
        face = random.integers(2, 40, count) * 50_000.0
        table, age = (random.random(count) < 0.25).astype(np.int64), random.integers(68, 90, count)
        premium, months = face * random.uniform(0.02, 0.05, count), 12 * (105 - age) * with_schedules
        scheduled = np.repeat(premium / 12, months) * random.uniform(0.5, 1.5, months.sum())
        return cls(table, age, 1 + random.lognormal(0, 0.6, count), face, premium, months, scheduled)

    @cached_property
    def due(self) -> tuple[Ints, Ints]:
        """The month, from 0, and the policy of each scheduled premium."""
        return expand_ranges(np.zeros_like(self.age), self.schedule_months)

    @cached_property
    def due_months(self) -> Ints:
        return self.due[0] + _FIRST_MONTH

    def schedules(self) -> Schedules:
        chosen = np.flatnonzero(self.schedule_months)
        stop = np.cumsum(self.schedule_months)[chosen]
        start, never = stop - self.schedule_months[chosen], np.full(len(chosen), NEVER)
        is_monthly = are_monthly(self.due_months, start, stop)
        return Schedules(chosen, start, stop, never, is_monthly, self.due_months, self.scheduled)

    def youngest(self) -> SingleLives:
        row = [self.age.argmin()]
        columns = (self.table, self.age, self.multiplier, self.face, self.annual_premium, self.schedule_months)
        return SingleLives(*(column[row] for column in columns), np.ones(self.schedule_months[row].item()))


def lifeval_values(lives: SingleLives, alphas: Sequence[float]) -> Floats:
    """Through the same calls as a monthly run, from the table look-ups on."""
    count = len(lives.age)
    everyone, start = np.arange(count), np.full(count, _FIRST_MONTH)
    baselines = Basis([soa_table(each) for each in TABLES]).baselines(lives.table, lives.age, start)
    reports = Reports(everyone, np.zeros_like(start), start, np.ones(count), baselines, HazardFit(lives.multiplier), 24)
    policies = Policies(
        first_month=_FIRST_MONTH,
        life=everyone,
        second_life=np.full(count, NO_LIFE),
        share=np.ones(count),
        face_amount=lives.face,
        retained_benefit=np.zeros(count),
        maturity_month=np.full(count, NEVER),
        discount_rate=np.full(count, DISCOUNT_RATE),
        annual_premium=lives.annual_premium,
        last_scheduled_month=start + lives.schedule_months - 1,
        premiums=lives.schedules(),
        death_benefits=Schedules.empty(),
        claim_lag_months=CLAIM_LAG_MONTHS,
    )
    return model_values(reports.in_force(start), policies, everyone, alphas)
