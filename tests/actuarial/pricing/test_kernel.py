"""The kernel's short cuts, against the method's formula taken a month at a time."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lifeval.actuarial import arrays, soa_table
from lifeval.actuarial.arrays import NEVER
from lifeval.actuarial.mortality.adjustment import Adjustment, Shape
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.portfolio import model_values, price
from lifeval.actuarial.pricing.schedules import Schedules, are_monthly
from support.arrays import START

COUNT, FACE, FEE, LAG = 24, 1e8, 600, 3
EVERYONE = np.arange(COUNT)


def random_versions(rng):
    """For each policy, up to two versions as (months, amounts). Most are monthly, and some have ended or not begun."""

    def version():
        first, length = START + rng.integers(-60, 30), rng.integers(1, 100)
        steps = np.ones(length, int) if rng.random() < 0.8 else rng.integers(0, 4, length)
        return first + np.cumsum(steps), rng.uniform(1e4, 5e5, length)

    return [[version() for _ in range(rng.integers(3))] for _ in EVERYONE]


def replaced_from(versions, number):
    return min((months[0] for months, _ in versions[number + 1 :]), default=NEVER)


def as_schedules(by_policy):
    flat = [
        (policy, replaced_from(own, n), *each) for policy, own in enumerate(by_policy) for n, each in enumerate(own)
    ]
    policy, replaced, months, amounts = zip(*flat, strict=True)
    lengths, month = np.array([len(each) for each in months]), np.concatenate(months)
    start, stop = np.cumsum(lengths) - lengths, np.cumsum(lengths)
    is_monthly = are_monthly(month, start, stop)
    return Schedules(np.array(policy), start, stop, np.array(replaced), is_monthly, month, np.concatenate(amounts))


def due_by_hand(versions, first_month, months):
    due = np.zeros(months)
    for number, version in enumerate(versions):
        for month, amount in zip(*version, strict=True):
            if first_month <= month < min(first_month + months, replaced_from(versions, number)):
                due[month - first_month] += amount
    return due


@pytest.mark.parametrize("months", [1, 12, 61, 400, 5000])
def test_what_is_due_comes_only_from_the_policys_own_standing_entries(months):
    rng = np.random.default_rng(months)
    by_policy, rows = random_versions(rng), rng.integers(COUNT, size=300)
    for first_month in (START - 80, START, START + 40):
        expected = np.array([due_by_hand(each, first_month, months) for each in by_policy]).T
        assert np.array_equal(as_schedules(by_policy).due(rows, first_month, months), expected[:, rows])


def random_fund(rng):
    """Two reports a life, on any anniversaries. Rates run from −95% to 5,000%, and some cover ends."""
    life, start = np.repeat(EVERYONE, 2), START - rng.integers(0, 24, 2 * COUNT)
    baselines = Basis([soa_table(3265)]).baselines(0 * life, rng.integers(70, 112, COUNT)[life], start)
    fit = HazardFit(rng.lognormal(0.6, 0.8, 2 * COUNT))
    reports = Reports(life, np.tile([0, 1], COUNT), start, np.ones(2 * COUNT), baselines, fit, 24)
    by_policy = random_versions(rng)
    policies = Policies(
        first_month=START,
        life=EVERYONE,
        second_life=np.full(COUNT, NO_LIFE),
        share=np.ones(COUNT),
        face_amount=np.full(COUNT, FACE),
        retained_benefit=np.zeros(COUNT),
        maturity_month=START + np.resize([NEVER, NEVER, 0, 10, 11, 12, NEVER, 131], COUNT),
        discount_rate=np.resize([-0.95, -0.3, 0, 0.12, 50], COUNT),
        annual_premium=rng.uniform(0, 5e6, COUNT),
        last_scheduled_month=np.array([own[-1][0][-1] if own else 0 for own in by_policy]),
        premiums=as_schedules(by_policy),
        death_benefits=Schedules.empty(),
        servicing_fee=FEE,
        claim_lag_months=LAG,
    )
    return reports.in_force(np.full(COUNT, START)), policies, by_policy


def months_by_hand(lives, policies, by_policy, row, alpha):
    """For each month of cover: the chances of beginning it alive and of dying in it, and its premium."""
    hazards = lives.curve(np.array([row]), 56).hazards(alpha)[: policies.maturity_month[row] - START + 1, 0]
    alive = np.exp(-np.append(0, np.cumsum(hazards)[:-1]))
    is_level = START + np.arange(len(alive)) > policies.last_scheduled_month[row]
    premiums = due_by_hand(by_policy[row], START, len(alive)) + is_level * policies.annual_premium[row] / 12
    return alive, -alive * np.expm1(-hazards), premiums


@pytest.mark.parametrize("block_size", [1, 5, 1000])
def test_values_follow_the_formula_at_any_rate_and_in_any_company(monkeypatch, block_size):
    monkeypatch.setattr(arrays, "BLOCK_SIZE", block_size)
    lives, policies, by_policy = random_fund(np.random.default_rng(1))
    alphas = [0, 0.6, 3]
    for alpha, values in zip(alphas, model_values(lives, policies, EVERYONE, alphas), strict=True):
        for row in EVERYONE:
            alive, dying, premiums = months_by_hand(lives, policies, by_policy, row, alpha)
            v = (1 + policies.discount_rate[row]) ** (-1 / 12)
            terms = (FACE * dying * v ** (1 + LAG) - (premiums + FEE / 12) * alive) * v ** np.arange(len(alive))
            assert values[row] == pytest.approx(math.fsum(terms), abs=1e-5, rel=1e-12)


@pytest.mark.parametrize("shape", [None, Shape(1.2, 0.05)])
def test_one_pricing_gives_each_adjustment_the_value_that_it_has_alone(shape):
    lives, policies, _ = random_fund(np.random.default_rng(3))
    policies = replace(policies, second_life=np.where(EVERYONE % 7 == 0, EVERYONE[::-1], NO_LIFE))
    others = [Adjustment(0.6), Adjustment(1), Adjustment(0.6, Shape(1.2, 0.05)), Adjustment(2, Shape(0.8, 0))]
    for rows in (EVERYONE, EVERYONE[~policies.is_joint]):
        prices = price(lives.shaped(shape), policies, rows, 0.6, others)
        assert list(prices.others) == others
        assert np.array_equal(prices.model_value, prices.others[Adjustment(0.6, shape)])
        for each, values in prices.others.items():
            (alone,) = model_values(lives.shaped(each.shape), policies, rows, [each.alpha])
            assert values == pytest.approx(alone, abs=1e-5, rel=1e-12)


@pytest.mark.parametrize("shape", [None, Shape(1.2, 0.05)])
def test_a_curve_reads_each_report_at_its_own_year_until_the_first_of_them_ends(shape):
    lives = random_fund(np.random.default_rng(4))[0].shaped(shape)
    reports, years, level, wear_off = lives.reports, 130, *((shape.level, shape.wear_off) if shape else (1, 0))
    found = lives.curve(EVERYONE, years).hazards(0.6)
    for life in EVERYONE:
        expected = np.zeros(12 * years)
        for report in (2 * life, 2 * life + 1):
            table = reports.baselines.by_year(np.array([report]))[:, 0]
            for month in range(12 * years):
                year = (START + month - reports.start_month[report]) // 12
                excess = 0.6 * (reports.fit.multiplier[report] - 1) * math.exp(-wear_off * year)
                expected[month] += level * table[year] * (1 + excess) / 2 if year < len(table) else np.inf
        assert found[:, life] == pytest.approx(expected, rel=1e-12)


def test_a_lifes_first_months_are_counted_into_the_steps_that_they_fall_in():
    curve = random_fund(np.random.default_rng(5))[0].curve(EVERYONE, 3)
    months = np.resize([-1, 0, 1, 11, 12, 13, 35, 36, 37, NEVER], COUNT)
    expected = np.zeros((3, *curve.step_start.shape), int)
    for life in EVERYONE:
        for month in range(min(months[life], 36)):
            expected[month // 12, np.flatnonzero(curve.step_start[:, life] <= month % 12)[-1], life] += 1
    assert np.array_equal(curve.months_in_steps(months), expected)


def test_cash_flows_keep_floored_policies_apart():
    lives, policies, by_policy = random_fund(np.random.default_rng(2))
    prices = price(lives, replace(policies, least_value=0.0), EVERYONE, 0.6, [])
    is_floored = prices.model_value < 0
    assert 0 < is_floored.sum() < COUNT
    expected = np.zeros((5, 12 * 56 + LAG))
    for row in EVERYONE:
        alive, dying, premiums = months_by_hand(lives, policies, by_policy, row, 0.6)
        kept, months = not is_floored[row], len(alive)
        expected[0, LAG : LAG + months] += kept * FACE * dying
        expected[1:4, :months] += (
            np.array([kept * premiums, kept * np.full(months, FEE / 12), (not kept) * premiums]) * alive
        )
        expected[4, :months] += premiums * (alive > 0)
    found = np.array(prices.cash_flows)
    assert found == pytest.approx(expected[:, : found.shape[1]], abs=1e-5)
    assert not expected[:, found.shape[1] :].any()
