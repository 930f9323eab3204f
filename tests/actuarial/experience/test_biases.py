"""Late reporting and re-underwriting each bias α and the haircut, until the study allows for them."""

import numpy as np
import pytest

from lifeval.actuarial import soa_table
from lifeval.actuarial.arrays import NEVER
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.experience.exposure import later_reports, measure_exposure
from lifeval.actuarial.experience.haircut import tail_probability
from lifeval.actuarial.experience.likelihood import estimate_alpha
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports
from support import by_hand
from support.arrays import START, lives_of

TABLE, LIVES, TRIALS = 3265, 1500, 100


def table_hazards(ages, years):
    select = by_hand.rates(TABLE)[0]
    rates = np.array([[select[age, year + 1] for year in range(years)] for age in range(75, 96)])
    return np.repeat(-np.log(1 - rates[ages - 75]) / 12, 12, axis=1)


def months_outlived(rng, hazards):
    return (np.cumsum(hazards, axis=1) < rng.exponential(size=(len(hazards), 1))).sum(axis=1)


def assert_centred(estimates, truth):
    """Within three standard errors of the mean, and of a 95% coverage."""
    alphas = [each.alpha for each in estimates]
    assert np.mean(alphas) == pytest.approx(truth, abs=3 * np.std(alphas) / np.sqrt(len(alphas)))
    assert np.mean([each.alpha_lower <= truth <= each.alpha_upper for each in estimates]) >= 0.885


@pytest.mark.parametrize("delays", ["three months", "geometric"])
def test_alpha_centres_on_the_truth_with_late_reporting(delays):
    rng, month = np.random.default_rng(48), START + 23
    plain, allowed, cut = [], [], []
    for _ in range(TRIALS):
        ages, multipliers = rng.integers(82, 93, LIVES), rng.uniform(2, 4, LIVES)
        died = START + months_outlived(rng, table_hazards(ages, 2) * multipliers[:, None])
        delay = np.full(LIVES, 3) if delays == "three months" else rng.geometric(0.25, LIVES) - 1
        known = died + delay <= month
        seen = lives_of([soa_table(TABLE)], ages, multipliers), np.full(LIVES, month), np.where(known, died, NEVER)
        unreported = Unreported.estimated(month, died[known], delay[known])
        exposures = measure_exposure(*seen), measure_exposure(*seen, unreported=unreported)
        plain.append(estimate_alpha(exposures[0]).alpha)
        allowed.append(estimate_alpha(exposures[1]))
        cut.append([tail_probability(e.death_probabilities(1), e.deaths, tails=1, exact=False) for e in exposures])
    assert np.mean(plain) < 0.85
    assert_centred(allowed, 1)
    # The reports are right, so the haircut's tail probability should be uniform.
    without, with_allowance = np.mean(cut, axis=0)
    assert without < 0.15
    assert with_allowance == pytest.approx(0.5, abs=0.1)


def test_alpha_centres_on_the_truth_with_re_underwriting():
    """Two years on, two in three of the living prove less impaired than was thought, and get a new report."""
    rng, truth, last = np.random.default_rng(13), 0.8, np.full(LIVES, START + 59)
    plain, allowed, tails = [], [], []
    for _ in range(TRIALS):
        ages, first, second = rng.integers(78, 91, LIVES), rng.uniform(3, 5, LIVES), rng.uniform(1.5, 3, LIVES)
        hazards = table_hazards(ages, 5) * (1 + truth * (first[:, None] - 1))
        changed = rng.random(LIVES) < 2 / 3
        hazards[changed, 24:] = (table_hazards(ages + 2, 3) * (1 + truth * (second[:, None] - 1)))[changed]
        died = START + months_outlived(rng, hazards)

        exists = np.column_stack([np.ones(LIVES, bool), changed & (died >= START + 24)])
        life, is_second = np.nonzero(exists)
        start, zeros = START + 24 * is_second, np.zeros_like(life)
        baselines = Basis([soa_table(TABLE)]).baselines(zeros, ages[life] + 2 * is_second, start)
        fit = HazardFit(np.column_stack([first, second])[exists])
        lives = Reports(life, zeros, start, np.ones(len(life)), baselines, fit, 24).in_force(np.full(LIVES, START))
        plain.append(estimate_alpha(measure_exposure(lives, last, died)).alpha)
        exposure = measure_exposure(lives, last, died, later_reports(lives))
        allowed.append(estimate_alpha(exposure))
        tails.append(tail_probability(exposure.death_probabilities(truth), exposure.deaths, tails=1, exact=False))
    assert np.mean(plain) < truth - 0.2
    assert_centred(allowed, truth)
    # At the true α, the haircut's tail probability should be uniform.
    assert np.mean(tails) == pytest.approx(0.5, abs=0.09)
    assert np.std(tails) == pytest.approx(12**-0.5, abs=0.04)


def test_delays_are_estimated_by_the_chain_ladder():
    """The triangle's rows are 10 20 30, 20 30 and 30, so its factors are 50/30 and 30/20."""
    cells = {(0, 0): 10, (0, 1): 10, (0, 2): 10, (1, 0): 20, (1, 1): 10, (2, 0): 30}
    died, delay = np.repeat(list(cells), list(cells.values()), axis=0).T
    shares = Unreported.estimated(2, died, delay).share_in(np.array([2, 1, 0, -50]))
    assert shares == pytest.approx([1 - 30 / 50 * 20 / 30, 1 - 20 / 30, 0, 0])


def test_one_long_delay_at_the_start_does_not_make_every_death_unreported():
    died, delay = np.array([0, *[30] * 20]), np.array([36, *[0] * 20])
    assert Unreported.estimated(36, died, delay).shares.max() == pytest.approx(0.1)


@pytest.mark.parametrize("mean", [0, 0.5, 2, 9])
def test_an_assumed_delay_loses_its_mean_in_months(mean):
    months = Unreported.assumed(START, mean).reported_months(np.array([START - 299]), np.array([300]))
    assert months == pytest.approx(300 - mean)
