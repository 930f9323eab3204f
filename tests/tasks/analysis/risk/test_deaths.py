"""The simulated month of death, against the curves that it is drawn from."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import kstest, multivariate_normal, truncnorm

from lifeval.actuarial.mortality.longevity.jumps import NormalJumps, Walk
from lifeval.actuarial.mortality.longevity.lee_carter import LeeCarter
from lifeval.actuarial.mortality.xtbml import soa_table
from lifeval.actuarial.risk.deaths import Population, draw_deaths
from lifeval.actuarial.risk.scenarios import Scenarios, Uncertainty
from support.arrays import lives_of
from support.risk import FITS, largest_gap, men, portfolio_of

ONE_IN_A_THOUSAND = 1.95
"""Kolmogorov's distance is above this that often."""
AGES = [45, 80, 80, 119]
MEN = men(lives_of([soa_table(3265)], AGES, [1.0, 2.5, 2.5, 0.02]), AGES)
LIVES = np.arange(4)


def draw(population, uncertainty, paths=100_000):
    scenarios = Scenarios(uncertainty, seed=3, batch=0, paths=paths)
    return scenarios, draw_deaths(population, LIVES, scenarios)


@pytest.mark.parametrize("loading", [0, 0.7])
def test_each_life_keeps_its_curve_and_two_lives_have_a_normal_copula(loading):
    _, months = draw(MEN, Uncertainty(1, loading=loading))
    survival = MEN.lives.curve(LIVES, 80).survival(1)
    for life in LIVES:
        assert largest_gap(months[life], survival[:, life]) < ONE_IN_A_THOUSAND
    scores = ndtri(1 - survival[[60, 120], [1, 2]])
    both_dead = multivariate_normal.cdf(scores, cov=[[1, loading**2], [loading**2, 1]])
    assert ((months[1] < 60) & (months[2] < 120)).mean() == pytest.approx(both_dead, abs=0.004)


def test_a_high_common_factor_means_long_lives():
    scenarios, months = draw(MEN, Uncertainty(1, loading=0.6))
    high = scenarios.factor() > 1
    score = ndtri(MEN.lives.curve(LIVES, 80).survival(1)[120, 1])
    expected = ndtr((score + 0.6 * scenarios.factor()[high]) / 0.8).mean()
    assert (months[1, high] >= 120).mean() == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("fit", FITS)
def test_deaths_follow_each_paths_alpha_under_every_fit(linked, fit):
    linked.settings(f'[mortality]\nfit = "{fit}"')
    linked.run()
    population = portfolio_of(linked).population
    scenarios, months = draw(population, Uncertainty(0.8, 0.5))
    assert kstest(scenarios.alphas, truncnorm(-1.6, 4, 0.8, 0.5).cdf).pvalue > 0.001
    curve = population.lives.curve(LIVES, 60)
    for paths in np.split(np.arange(100_000), 4):
        survival = np.mean([curve.survival(alpha) for alpha in scenarios.alphas[paths[125::250]]], axis=0)
        assert max(largest_gap(months[life, paths], survival[:, life]) for life in LIVES) < ONE_IN_A_THOUSAND + 0.2


def test_deaths_follow_each_paths_longevity_by_sex_and_age():
    slopes = np.outer([1, -2], np.arange(120) / 1000)
    model = LeeCarter(np.empty(0), slopes, np.zeros(1), 2000, Walk(-0.2, 0.8, 0.1, NormalJumps(1, 2)))
    population = Population(MEN.lives, np.array([False, False, True, False]), MEN.age)
    scenarios, months = draw(population, Uncertainty(1, longevity=model), paths=20_000)
    hazards, stage = MEN.lives.curve(LIVES, 80).hazards(1), np.arange(12 * 80) // 60
    others = model.simulate(np.random.default_rng(0), 80, 20_000).reshape(16, 5, -1).mean(axis=1)
    assert scenarios.index_moves[:16].var(axis=1) == pytest.approx(others.var(axis=1), rel=0.08)
    for life in (1, 2):
        slope = slopes[life - 1, np.minimum(82 + 5 * np.arange(16), 119), None]
        surprise = np.exp(slope * scenarios.index_moves[:16]) / np.exp(slope * others).mean(axis=1, keepdims=True)
        for paths in np.split(np.argsort(scenarios.index_moves[1]), 4):
            survival = np.exp(-np.cumsum(hazards[:, [life]] * surprise[:, paths[5::10]][stage], axis=0)).mean(axis=1)
            assert largest_gap(months[life, paths], np.append(1, survival)) < ONE_IN_A_THOUSAND
