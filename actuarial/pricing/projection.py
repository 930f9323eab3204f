"""The cash-flow kernel: a block of policies, month by month."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks, compact
from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies

_LONGER_THAN_LIFE = 1000
_YEARS_ALIKE = 4
"""A finer sort would save a few years a block, but scatter its rows so far apart that gathering them costs more."""


class Amounts(NamedTuple):
    """(months, policies) each. The last row holds for every month after it, so a level amount is one row."""

    benefits: Floats
    premiums: Floats
    fees: Floats


class Projection:
    """Some policies from month 1 until all their insureds are dead. Arrays are (months, policies).

    Each part is worked out when first needed. Only survival depends on α.
    """

    def __init__(self, lives: Lives, policies: Policies, rows: Ints, years: int | None = None) -> None:
        """`years` is the longest that any of them can run, if that is already known."""
        self.lives, self.policies, self.rows = lives, policies, rows
        years = years or int(_years_left(lives, policies, rows).max())
        self.months = 12 * years
        self.curve = lives.curve(policies.life[rows], years)
        self.joint = np.flatnonzero(policies.is_joint[rows])
        second_life = policies.second_life[rows[self.joint]]
        self.second_curve = lives.curve(second_life, years) if self.joint.size else None

    def shaped(self, shape: Shape | None) -> Projection:
        """The same policies on lives of this shape. The amounts are shared."""
        if shape == self.lives.shape:
            return self
        shaped = Projection(self.lives.shaped(shape), self.policies, self.rows, self.curve.years)
        shaped.amounts = self.amounts
        return shaped

    def survival(self, alpha: float) -> Floats:
        """(months + 1, policies): the chance that the benefit has not fallen due by the end of month t."""
        survival = self.curve.survival(alpha)
        if self.second_curve is not None:
            first, second = survival[:, self.joint], self.second_curve.survival(alpha)
            on_first = self.policies.pays_on_first_death(self.rows[self.joint])
            survival[:, self.joint] = np.where(on_first, first * second, first + second - first * second)
        return survival

    @cached_property
    def covered(self) -> Bools:
        """Up to and including the month of maturity."""
        return np.arange(self.months)[:, None] < self._months_covered

    @cached_property
    def benefits(self) -> Floats:
        """What a death in each month brings, `claim_lag_months` after that month's end."""
        return self._to_the_end(self.amounts.benefits)

    @cached_property
    def premiums(self) -> Floats:
        """What is paid at the start of each month, if the benefit has not fallen due."""
        return self._to_the_end(self.amounts.premiums)

    @cached_property
    def fees(self) -> Floats:
        return self._to_the_end(self.amounts.fees)

    def value(self, survival: Floats) -> Floats:
        """The model value, before any floor, at each policy's own discount rate."""
        return present_value(self._own_weights, survival)

    def values_at(self, alphas: Sequence[float]) -> Floats:
        """(alphas, policies): the same sums, for a caller with no use for the survival itself."""
        if self.second_curve is not None:
            return np.array([self.value(self.survival(alpha)) for alpha in alphas])
        v, claim, income = self._terms(self.policies.discount_rate[self.rows], self.amounts)
        return claim + self.curve.annuities(alphas, v, income, self.amounts.premiums)

    def weights(self, discount_rate: Floats) -> Floats:
        """(months + 1, policies): the value is linear in survival, Σ weights(t)·S(t), at these rates."""
        amounts = Amounts(*map(compact, (self.benefits, self.premiums, self.fees)))
        v, claim, income = self._terms(discount_rate, amounts)
        net = income - amounts.premiums
        factors, column = np.unique(v, return_inverse=True)
        discount = factors ** np.arange(self.months)[:, None]
        weights = np.zeros((self.months + 1, len(self.rows)))
        np.multiply(net, discount[:, column] if len(factors) > 1 else discount, out=weights[:-1])
        weights[0] += claim
        return weights

    def _terms(self, discount_rate: Floats, amounts: Amounts) -> tuple[Floats, Floats, Floats]:
        """v, claim and income such that the method's sum is claim + Σ (income(t) − P(t))·v^t·S(t) from t = 0.

        Take the benefit as won at the outset. Each month begun alive then puts it off, and costs a premium and a fee.
        """
        v = (1 + discount_rate) ** (-1 / 12)
        claims = amounts.benefits * v**self.policies.claim_lag_months
        put_off = claims * v
        put_off[0] -= claims[0]
        put_off[1:] -= claims[:-1]
        return v, claims[0], put_off - amounts.fees

    @cached_property
    def _months_covered(self) -> Ints:
        return self.policies.maturity_month[self.rows] - self.policies.first_month + 1

    @cached_property
    def _changing_years(self) -> int:
        """The years within which some premium or benefit changes, or some cover ends."""
        until_level = self.policies.level_from[self.rows] - self.policies.first_month
        until_ended = self._months_covered[self._months_covered < self.months] + 1
        return math.ceil(int(max(until_level.max(), until_ended.max(initial=0))) / 12)

    @cached_property
    def amounts(self) -> Amounts:
        """For the changing years, and for one month that stands for the rest."""
        policies, rows, months = self.policies, self.rows, min(12 * self._changing_years + 1, self.months)
        amounts = Amounts(
            benefits=compact(policies.benefits(rows, policies.first_month, months)),
            premiums=compact(policies.premiums_due(rows, months)),
            fees=np.full((1, len(rows)), policies.servicing_fee / 12),
        )
        if self._months_covered.min() >= self.months:
            return amounts
        return Amounts(*(each * self.covered[:months] for each in amounts))

    def _to_the_end(self, amounts: Floats) -> Floats:
        if len(amounts) in (1, self.months):
            return np.broadcast_to(amounts, (self.months, len(self.rows)))
        return amounts.take(np.arange(self.months), axis=0, mode="clip")

    @cached_property
    def _own_weights(self) -> Floats:
        return self.weights(self.policies.discount_rate[self.rows])


def present_value(weights: Floats, survival: Floats) -> Floats:
    return np.asarray(np.einsum("tp,tp->p", weights, survival))


def expected_months(survival: Floats) -> Floats:
    """The mean LE: ½ + Σ S(t) over t ≥ 1."""
    return np.asarray(0.5 + survival[1:].sum(axis=0))


def project(lives: Lives, policies: Policies, rows: Ints, size: int | None = None) -> Iterator[Projection]:
    """These policies in blocks of like ones. Every living insured must have a report in force."""
    is_joint, years = policies.is_joint[rows], _years_left(lives, policies, rows)
    # One key of 16 bits sorts in linear time.
    for block in blocks((is_joint * _LONGER_THAN_LIFE + years // _YEARS_ALIKE).astype(np.int16), size=size):
        yield Projection(lives, policies, rows[block], int(years[block].max()))


def _years_left(lives: Lives, policies: Policies, rows: Ints) -> Ints:
    years, joint = lives.years_left(policies.life[rows]), np.flatnonzero(policies.is_joint[rows])
    years[joint] = np.maximum(years[joint], lives.years_left(policies.second_life[rows[joint]]))
    return years
