"""Gillespie (2015): 48 men and 52 women aged 60 to 90, rated 150% to 300%, whose true α is 0.5."""

from dataclasses import replace

import numpy as np
import pytest

from lifeval.actuarial import soa_table
from lifeval.actuarial.experience.actual_expected import monthly_experience
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.experience.exposure import measure_exposure
from lifeval.actuarial.experience.likelihood import estimate_alpha
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.mortality.fits.rate import RateFit
from support import by_hand
from support.arrays import START, lives_of

TRUE_ALPHA, TRIALS = 0.5, 400
TABLES = (1149, 1152)


def simulate(rng):
    """The lives, their monthly table hazards and excess, months held, and months of death."""
    ages, multipliers, sex = rng.integers(60, 91, 100), rng.uniform(1.5, 3, 100), (np.arange(100) >= 48) * 1
    select = [by_hand.rates(table)[0] for table in TABLES]
    rates = np.array([[select[s][age, year] for year in range(1, 21)] for s, age in zip(sex, ages, strict=True)])
    table = np.repeat(-np.log(1 - rates) / 12, 12, axis=1)
    excess = table * (multipliers[:, None] - 1)
    died = (np.cumsum(table + TRUE_ALPHA * excess, axis=1) < rng.exponential(size=(100, 1))).sum(axis=1)
    lives = lives_of([soa_table(each) for each in TABLES], ages, multipliers, sex)
    return lives, table, excess, rng.integers(96, 121, 100), died


def test_alpha_centres_on_the_truth_and_its_intervals_cover_it():
    rng, estimates = np.random.default_rng(2015), []
    for _ in range(TRIALS):
        lives, _, _, held, died = simulate(rng)
        estimates.append(estimate_alpha(measure_exposure(lives, START + held - 1, START + died)))
    alphas = [each.alpha for each in estimates]
    # Three standard errors of 400 trials: 0.03 on the mean, 3.3 points on a 95% coverage.
    assert np.mean(alphas) == pytest.approx(TRUE_ALPHA, abs=0.03)
    assert np.mean([each.alpha_se for each in estimates]) == pytest.approx(np.std(alphas), rel=0.11)
    assert np.mean([each.alpha_lower <= TRUE_ALPHA <= each.alpha_upper for each in estimates]) == pytest.approx(
        0.95, abs=0.033
    )
    assert np.mean([each.alpha_upper_one_sided >= TRUE_ALPHA for each in estimates]) == pytest.approx(0.95, abs=0.033)


def test_the_cohort_ratio_drifts_towards_100_percent_although_the_reports_are_wrong():
    rng = np.random.default_rng(7)
    actual, expected = np.zeros(3), np.zeros(3)
    for _ in range(60):
        lives, _, _, _, died = simulate(rng)
        for index, years in enumerate([2, 7, 19]):
            exposure = measure_exposure(lives, np.full(100, START + 12 * years - 1), START + died)
            actual[index] += exposure.deaths
            expected[index] += exposure.death_probabilities(1).sum()
    early, year_seven, late = actual / expected
    assert early < 0.8 < year_seven < 0.9 < late < 1


def test_the_interval_ends_where_the_likelihood_has_fallen_by_1_92():
    lives, table, excess, held, died = simulate(np.random.default_rng(4))
    estimate = estimate_alpha(measure_exposure(lives, START + held - 1, START + died))

    def log_likelihood(alpha):
        hazards, month = table + alpha * excess, np.arange(240)
        survived = month < np.minimum(held, died)[:, None]
        fatal = (month == died[:, None]) & (month < held[:, None])
        return np.log(1 - np.exp(-hazards[fatal])).sum() - hazards[survived].sum()

    assert estimate.alpha_lower > 0
    for end in (estimate.alpha_lower, estimate.alpha_upper):
        assert log_likelihood(estimate.alpha) - log_likelihood(end) == pytest.approx(3.841459 / 2, abs=1e-6)


def test_months_lived_do_not_drift_towards_those_expected():
    """Bauer and Russ: the ratio tends to the true LE over the reported one."""
    rng, ratios = np.random.default_rng(7), []
    trials = [simulate(rng) for _ in range(60)]
    for years in (2, 7, 19):
        lived = expected = 0
        for lives, _, _, _, died in trials:
            (tally,) = monthly_experience(
                lives, [], np.full(100, START + 12 * years - 1), START + died, Adjustment(), Unreported(0, [])
            )
            lived, expected = lived + tally.totals.months.sum(), expected + tally.totals.original_months.sum()
        ratios.append(lived / expected)
    assert 1 < ratios[0] < ratios[1] < ratios[2]
    true, reported = (
        sum(np.exp(-np.cumsum(table + alpha * excess, axis=1)[:, :228]).sum() + 50 for _, table, excess, _, _ in trials)
        for alpha in (TRUE_ALPHA, 1)
    )
    assert ratios[2] == pytest.approx(true / reported, abs=0.03)


def test_with_a_multiplier_on_the_rate_alpha_is_the_highest_of_several_peaks():
    rng, several = np.random.default_rng(1), 0
    grid = np.linspace(0, 5, 2501)[:, None, None]
    for _ in range(12):
        ages, multipliers = rng.integers(80, 93, 40), rng.uniform(3, 12, 40)
        rates = np.repeat([[by_hand.rates(3265)[0][age, year] for year in range(1, 5)] for age in ages], 12, axis=1)
        hazards = -np.log(1 - np.minimum(rates * (1 + grid * (multipliers[:, None] - 1)), 0.999999)) / 12
        died = (np.cumsum(hazards[400], axis=1) < rng.exponential(size=(40, 1))).sum(axis=1)
        survived, fatal = np.arange(48) < died[:, None], np.arange(48) == died[:, None]
        heights = np.log(1 - np.exp(-hazards[:, fatal])).sum(axis=1) - hazards[:, survived].sum(axis=1)
        several += (np.diff(np.sign(np.diff(heights))) < 0).sum() > 1

        lives = lives_of([soa_table(3265)], ages, multipliers)
        lives = replace(lives, reports=replace(lives.reports, fit=RateFit(multipliers)))
        estimate = estimate_alpha(measure_exposure(lives, np.full(40, START + 47), START + died))
        assert estimate.alpha == pytest.approx(grid[heights.argmax()].item(), abs=0.004)
    assert several >= 6
