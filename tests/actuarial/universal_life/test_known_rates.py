"""Random synthetic policies, whose ledgers a plain loop makes from known rates."""

import math
import random
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from lifeval.actuarial import arrays
from lifeval.actuarial.universal_life.filling import Status
from lifeval.actuarial.universal_life.illustrations import Illustrations, Option
from lifeval.actuarial.universal_life.ledgers import Ledgers
from lifeval.actuarial.universal_life.payments import Rules
from lifeval.actuarial.universal_life.premiums import minimum_premiums
from lifeval.actuarial.universal_life.projection import Shock, project
from lifeval.actuarial.universal_life.rates import implied_charges
from support.arrays import illustrated_premiums

RULES = [Rules(), Rules(3, 2, 500), Rules(6, 0, 0), Rules(12, 1.5, 0)]
NOISE = 1e-4
"""Dollars. A rate is found to 1e-12, on a face in the millions, over many months."""


def hazard(age):
    return 0.002 * 1.1 ** (age - 75)


def true_rate(policy, year):
    return hazard(policy.issue_age + year - 1) * (1 + 0.03 * math.sin(year + policy.issue_age))


def corridor(age):
    return 1.15 - 0.02 * (age - 70) if age < 75 else 1.05 if age < 90 else max(1.05 - 0.01 * (age - 90), 1)


def load(policy, year):
    return policy.premium_load if year < policy.months_done // 12 + 4 else 0.02


def closing_charge(policy, year):
    return policy.surrender_charge * max(0, 1 - (year - policy.months_done // 12) / 5)


def opening(policy):
    return policy.account_value, policy.loan, policy.premiums_paid


def one_month(policy, done, state, premium, factor=1):
    """The closing state, the benefit, the net account and the month's charges."""
    (account, loan, paid), year = state, done // 12 + 1
    account += premium * (1 - load(policy, year))
    paid += premium
    fees = policy.monthly_fee + policy.unit_charge * policy.face_amount / 1000
    account -= fees
    base = policy.face_amount + {Option.A: 0, Option.B: max(account, 0), Option.C: paid}[policy.option]
    benefit = max(base, corridor(policy.issue_age + year - 1) * account)
    at_risk = max(0, benefit / (1 + policy.nar_rate) ** (1 / 12) - max(account, 0))
    cost = factor * true_rate(policy, year) * at_risk
    account -= cost
    net = account - loan
    if policy.forgiven:
        account = max(account, 0)
    interest = max(account - loan, 0) * ((1 + policy.crediting_rate) ** (1 / 12) - 1)
    account += interest + min(loan, max(account, 0)) * ((1 + policy.loan_credit) ** (1 / 12) - 1)
    return (account, loan * (1 + policy.loan_rate) ** (1 / 12), paid), benefit, net, fees + cost


def months(policy):
    return range(policy.months_done, 12 * (policy.charges_end_age - policy.issue_age))


def random_policy(seed):
    draw = random.Random(seed)
    face, done, has_guarantee = draw.uniform(2e5, 3e6), draw.randrange(0, 100), seed % 4 == 0
    guarantee = face * draw.uniform(0.001, 0.008) * has_guarantee
    return SimpleNamespace(
        issue_age=draw.randrange(70, 80),
        months_done=done,
        account_value=face * draw.uniform(0.06, 0.12),
        face_amount=face,
        charges_end_age=draw.randrange(92, 98),
        crediting_rate=draw.uniform(0, 0.05),
        premium_load=draw.uniform(0.02, 0.2),
        illustrated_mode=draw.choice([1, 3, 6, 12]),
        on_surrender_basis=draw.random() < 0.4,
        surrender_charge=face * 0.01,
        option=Option(seed % 3),
        monthly_fee=draw.uniform(0, 20),
        unit_charge=draw.uniform(0, 0.2),
        nar_rate=draw.choice([0, 0.03]),
        loan=face * draw.choice([0, 0.03]),
        loan_rate=draw.uniform(0.03, 0.06),
        loan_credit=draw.uniform(0, 0.03),
        premiums_paid=guarantee * done * draw.uniform(0.9, 1.2),
        guarantee_premium=guarantee,
        guarantee_last_year=draw.randrange(9, 30),
        forgiven=has_guarantee and draw.random() < 0.5,
    )


def ledger(policy):
    """Rows, not rounded. Each year's premium is a little more than its charges."""
    state, rows = opening(policy), []
    for year in range(policy.months_done // 12 + 1, policy.charges_end_age - policy.issue_age + 1):
        remaining = range(max(policy.months_done, 12 * year - 12), 12 * year)
        due = [done for done in remaining if done % policy.illustrated_mode == 0] or [remaining[0]]
        premium = 1.3 * len(remaining) * one_month(policy, remaining[0], state, 0)[3]
        for done in remaining:
            state, benefit, *_ = one_month(policy, done, state, premium / len(due) * (done in due))
        account, loan, _ = state
        rows.append(
            (year, premium, account, benefit, account - loan - closing_charge(policy, year), load(policy, year))
        )
    return rows


@cache
def fund(seeds=range(36)):
    policies = [random_policy(seed) for seed in seeds]
    illustrations = Illustrations.of(**{name: [vars(each)[name] for each in policies] for name in vars(policies[0])})
    rows = [(position, *row) for position, policy in enumerate(policies) for row in ledger(policy)]
    random.Random(0).shuffle(rows)
    names = "policy", "policy_year", "premium", "account_value", "death_benefit", "surrender_value", "premium_load"
    ledgers = Ledgers.of(**dict(zip(names, zip(*rows, strict=True), strict=True)))
    charges = implied_charges(illustrations, ledgers, hazard(illustrations.ages()))
    weights = np.repeat(0.98 ** np.arange(illustrations.months)[:, None], len(policies), axis=1)
    return SimpleNamespace(
        policies=policies, illustrations=illustrations, ledgers=ledgers, charges=charges, weights=weights
    )


def minimum(of, rules, **options):
    return minimum_premiums(of.illustrations, of.charges, of.weights, rules, **options)


def assert_least(policy, premiums, benefits, rules, leave_month, factor=lambda done: 1):
    """Each payment keeps the buffer until the next, and would not with a cent less."""

    def margin(state, covered, payment):
        margins, net_benefits = [], []
        for done in covered:
            loan = state[1]
            state, benefit, net, charged = one_month(policy, done, state, payment * (done == covered[0]), factor(done))
            if done < leave_month:
                margins.append(state[2] - loan - policy.guarantee_premium * (done + 1 + rules.buffer_months))
            else:
                held = closing_charge(policy, done // 12) * policy.on_surrender_basis
                margins.append(net - held - rules.buffer_months * charged)
            net_benefits.append(benefit - loan)
        return min(margins) - rules.buffer_amount, net_benefits, state

    state, span = opening(policy), months(policy)
    dates = [done for done in span if done == span.start or done % rules.mode_months == 0]
    assert set(np.flatnonzero(premiums) + span.start) <= set(dates)
    assert (np.round(premiums, 2) == premiums).all()
    expected_benefits = []
    for start, stop in zip(dates, [*dates[1:], span.stop], strict=True):
        payment = float(premiums[start - span.start])
        assert payment == 0 or margin(state, range(start, stop), payment - 0.01)[0] < NOISE
        kept, net_benefits, state = margin(state, range(start, stop), payment)
        assert kept > -NOISE
        expected_benefits += net_benefits
    np.testing.assert_allclose(benefits[: len(span)], expected_benefits, rtol=1e-8)


def test_the_rates_are_recovered():
    of = fund()
    assert of.charges.findings == ()
    for position, policy in enumerate(of.policies):
        expected = [true_rate(policy, row[0]) for row in ledger(policy)]
        assert of.charges.rate[: len(expected), position] == pytest.approx(expected, abs=1e-12, rel=0)
        assert (of.charges.status[: len(expected), position] == Status.SOLVED).all()


def test_the_illustrated_premiums_give_back_the_ledger():
    of = fund()
    account = project(of.illustrations, of.charges, illustrated_premiums(of.illustrations, of.ledgers)).account
    year_end = 12 * of.ledgers.policy_year - 1 - of.illustrations.months_done[of.ledgers.policy]
    assert account[year_end, of.ledgers.policy] == pytest.approx(of.ledgers.account_value, abs=0.01)


@pytest.mark.parametrize("rules", RULES, ids=str)
def test_the_premiums_keep_the_buffer_and_a_cent_less_does_not(rules):
    of, found = fund(), minimum(fund(), rules)
    assert not found.refused.any()
    for position, policy in enumerate(of.policies):
        paths = found.premium[:, position], found.death_benefit[:, position]
        assert_least(policy, *paths, rules, found.leave_month[position])


def test_no_other_time_to_leave_the_guarantee_costs_less():
    of, rules = fund(range(0, 32, 4)), Rules(12)
    now, end = of.illustrations.months_done, of.illustrations.guarantee_end_month
    choices = [np.clip(12 * year, now, end) for year in range(end.max() // 12 + 1)]
    costs = [(minimum(of, rules, leave_month=choice).premium * of.weights).sum(axis=0) for choice in choices]
    best = minimum(of, rules)
    assert best.present_value == pytest.approx(np.min(costs, axis=0), rel=1e-12)
    assert (best.leave_month == end).any()
    assert (best.leave_month < end).any()


def test_a_shock_from_the_middle_of_a_quarter_keeps_the_stored_choice():
    of, rules = fund(), Rules(3)
    base = minimum(of, rules)
    shocked = minimum(of, rules, leave_month=base.leave_month, shock=Shock(1.25, of.illustrations.months_done + 7))
    assert (shocked.leave_month == base.leave_month).all()
    for position, policy in enumerate(of.policies):
        paths = shocked.premium[:, position], shocked.death_benefit[:, position]
        start = policy.months_done + 7
        assert_least(policy, *paths, rules, base.leave_month[position], lambda done, at=start: 1.25 ** (done >= at))


def test_no_result_depends_on_the_other_policies_or_the_blocks(monkeypatch):
    together = minimum(fund(), Rules(3))
    monkeypatch.setattr(arrays, "BLOCK_SIZE", 7)
    for seeds in (range(8, 9), range(10, 11), range(12, 24)):
        apart, same = minimum(fund(seeds), Rules(3)), slice(seeds.start, seeds.stop)
        rates = fund(seeds).charges.rate
        assert np.array_equal(rates, fund().charges.rate[: len(rates), same])
        assert np.array_equal(apart.premium, together.premium[: len(apart.premium), same])
        assert np.array_equal(apart.present_value, together.present_value[same])
