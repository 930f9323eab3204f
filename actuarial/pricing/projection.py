"""The cash-flow kernel: a block of policies, month by month."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks, compact
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies

_LONGER_THAN_LIFE = 1000


class Projection:
    """Some policies from month 1 until all their insureds are dead. Arrays are (months, policies).

    Each part is worked out when first needed. Only survival depends on α.
    """

    def __init__(self, lives: Lives, policies: Policies, rows: Ints, years: int | None = None) -> None:
        """`years` is the longest that any of them can run, if that is already known."""
        self.policies, self.rows = policies, rows
        years = years or int(_years_left(lives, policies, rows).max())
        self.months = 12 * years
        self.curve = lives.curve(policies.life[rows], years)
        self.joint = np.flatnonzero(policies.second_life[rows] != NO_LIFE)
        second_life = policies.second_life[rows[self.joint]]
        self.second_curve = lives.curve(second_life, years) if self.joint.size else None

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
        months_covered = self.policies.maturity_month[self.rows] - self.policies.first_month + 1
        if months_covered.min() >= self.months:
            return np.broadcast_to(True, (self.months, len(self.rows)))
        return np.arange(self.months)[:, None] < months_covered

    @cached_property
    def benefits(self) -> Floats:
        """What a death in each month brings, `claim_lag_months` after that month's end."""
        return self._while_covered(self.policies.benefits(self.rows, self.policies.first_month, self.months))

    @cached_property
    def premiums(self) -> Floats:
        """What is paid at the start of each month, if the benefit has not fallen due."""
        early = self._early_premiums
        if len(compact(early)) == 1:
            return np.broadcast_to(early[0], self.covered.shape)
        return np.concatenate([early, np.broadcast_to(early[-1], (self.months - len(early), len(self.rows)))])

    @cached_property
    def fees(self) -> Floats:
        fees = np.broadcast_to(self.policies.servicing_fee / 12, self.covered.shape)
        return self._while_covered(fees) if self.policies.servicing_fee else fees

    def value(self, survival: Floats) -> Floats:
        """The model value, before any floor, at each policy's own discount rate."""
        return present_value(self._own_weights, survival)

    def values_at(self, alphas: Sequence[float]) -> Floats:
        """(alphas, policies): the same sums, for a caller with no use for the survival itself."""
        if self.second_curve is not None:
            return np.array([self.value(self.survival(alpha)) for alpha in alphas])
        v, claim, net = self._terms(self.policies.discount_rate[self.rows], self._early_premiums)
        return claim + self.curve.annuities(alphas, v, net)

    def weights(self, discount_rate: Floats) -> Floats:
        """(months + 1, policies): the value is linear in survival, Σ weights(t)·S(t), at these rates."""
        v, claim, net = self._terms(discount_rate, self.premiums)
        factors, column = np.unique(v, return_inverse=True)
        discount = factors ** np.arange(self.months)[:, None]
        weights = np.zeros((self.months + 1, len(self.rows)))
        np.multiply(net, discount[:, column] if len(factors) > 1 else discount, out=weights[:-1])
        weights[0] += claim
        return weights

    def _terms(self, discount_rate: Floats, premiums: Floats) -> tuple[Floats, Floats, Floats]:
        """v, claim and net, such that the value is claim + Σ net(t)·v^t·S(t) from t = 0. net is as long as `premiums`.

        Take the benefit as won at the outset. Each month begun alive then puts it off, and costs a premium.
        """
        v = (1 + discount_rate) ** (-1 / 12)
        claims = compact(self.benefits[: len(premiums)]) * v**self.policies.claim_lag_months
        put_off = claims * v
        put_off[0] -= claims[0]
        put_off[1:] -= claims[:-1]
        net = put_off - compact(self.fees[: len(premiums)]) - compact(premiums)
        return v, claims[0], np.broadcast_to(net, premiums.shape)

    def _while_covered(self, amounts: Floats) -> Floats:
        return amounts if self.covered[-1].all() else amounts * self.covered[: len(amounts)]

    @cached_property
    def _early_premiums(self) -> Floats:
        """Whole years of premiums until no amount changes any more, and then one month that stands for any left."""
        policies, rows = self.policies, self.rows
        maturity = policies.maturity_month[rows] - policies.first_month
        last_change = max(
            policies.premiums.last_month(rows) - policies.first_month,
            policies.last_scheduled_month[rows].max() - policies.first_month,
            maturity[maturity < self.months].max(initial=-2) + 1,
            -1 if policies.is_benefit_level[rows].all() else self.months,
        )
        months = 12 * (int(last_change) // 12 + 1) + 1
        return self._while_covered(policies.premiums_due(rows, min(months, self.months)))

    @cached_property
    def _own_weights(self) -> Floats:
        return self.weights(self.policies.discount_rate[self.rows])


def present_value(weights: Floats, survival: Floats) -> Floats:
    return np.asarray(np.einsum("tp,tp->p", weights, survival))


def expected_months(survival: Floats) -> Floats:
    """The mean LE: ½ + Σ S(t) over t ≥ 1."""
    return np.asarray(0.5 + survival[1:].sum(axis=0))


def project(lives: Lives, policies: Policies, rows: Ints) -> Iterator[Projection]:
    """These policies in blocks of like ones. Every living insured must have a report in force."""
    is_joint = policies.second_life[rows] != NO_LIFE
    years = _years_left(lives, policies, rows)
    # One key of 16 bits sorts in linear time.
    for block in blocks((is_joint * _LONGER_THAN_LIFE + years).astype(np.int16)):
        yield Projection(lives, policies, rows[block], int(years[block].max()))


def _years_left(lives: Lives, policies: Policies, rows: Ints) -> Ints:
    years, second_life = lives.years_left(policies.life[rows]), policies.second_life[rows]
    joint = np.flatnonzero(second_life != NO_LIFE)
    years[joint] = np.maximum(years[joint], lives.years_left(second_life[joint]))
    return years
