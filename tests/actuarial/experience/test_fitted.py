"""The fitted adjustment and the diagnostics, on synthetic lives whose deaths are drawn by a plain formula."""

import numpy as np
import pytest
from scipy.optimize import minimize

from lifeval.actuarial import soa_table
from lifeval.actuarial.arrays import NEVER
from lifeval.actuarial.experience.diagnostics import DRIFT_SCORE, drift_score, influential_lives
from lifeval.actuarial.experience.exposure import measure_exposure
from lifeval.actuarial.experience.fitted import estimate_fitted, fitted_exposure
from lifeval.actuarial.experience.likelihood import estimate_alpha
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports

START, MONTHS = 24_000, 120
MEANS, USUAL = np.array([0.0, 1.0, 0.0]), np.array([0.25, 0.25, 0.05])


class Cohort:
    def __init__(self, count, seed, least_multiplier=1.0):
        self.random = np.random.default_rng(seed)
        age, self.multiplier = self.random.integers(68, 88, count), self.random.uniform(least_multiplier, 4, count)
        table, start = soa_table(3265), np.full(count, START)
        yearly = {each: -np.log1p(-table.rates(each)[: MONTHS // 12]) / 12 for each in set(age)}
        self.table = np.repeat([yearly[each] for each in age], 12, axis=1).T
        baselines = Basis([table]).baselines(0 * start, age, start)
        self.lives = Reports(
            np.arange(count), 0 * start, start, np.ones(count), baselines, HazardFit(self.multiplier), 24
        ).in_force(start)
        self.last_month = start + MONTHS - 1

    def hazards(self, level, alpha, wear_off):
        excess = self.table * (self.multiplier - 1) * np.exp(-wear_off * (np.arange(MONTHS) // 12))[:, None]
        return level * np.maximum(self.table + alpha * excess, np.minimum(self.table, self.table + excess) / 2)

    def deaths(self, *truth):
        lived = (np.cumsum(self.hazards(*truth), axis=0) < self.random.exponential(size=len(self.multiplier))).sum(
            axis=0
        )
        return np.where(lived < MONTHS, START + lived, NEVER)

    def fit(self, deaths, deviations):
        return estimate_fitted(*fitted_exposure(self.lives, self.last_month, deaths), MEANS, deviations)


def test_it_recovers_a_known_level_alpha_and_wear_off_with_intervals_that_cover():
    cohort, truth = Cohort(3000, 1), np.array([0.9, 0.8, 0.1])
    fits = [cohort.fit(cohort.deaths(*truth), np.full(3, 100.0)) for _ in range(100)]
    peaks = np.array([[np.exp(each.peak[0]), *each.peak[1:]] for each in fits])
    assert np.median(peaks, axis=0) == pytest.approx(truth, rel=0.1)
    covered = np.mean([(each.intervals[:, 0] <= truth) & (truth <= each.intervals[:, 1]) for each in fits], axis=0)
    assert covered.min() >= 0.9


@pytest.mark.parametrize("truth", [(1.1, 0.6, 0.2), (0.8, 2.5, 0.0)])
def test_it_is_the_peak_of_the_likelihood_written_out_month_by_month(truth):
    cohort = Cohort(600, 2, least_multiplier=0.2)
    deaths, month, issued = cohort.deaths(*truth), START + np.arange(MONTHS)[:, None], cohort.hazards(1, 1, 0)
    is_followed = np.cumsum(issued, axis=0) - issued <= 3
    assert (~is_followed & (month < deaths)).any() or truth[1] > 1

    def cost(point):
        hazards = cohort.hazards(np.exp(point[0]), *point[1:])
        died = np.log(1 - np.exp(-hazards[is_followed & (month == deaths)])).sum()
        return hazards[is_followed & (month < deaths)].sum() - died + (((point - MEANS) / USUAL) ** 2).sum() / 2

    best = minimize(cost, [0, 1, 0.01], method="Nelder-Mead", bounds=[(-3, 3), (0, 5), (0, 1)], tol=1e-7)
    assert cohort.fit(deaths, USUAL).peak == pytest.approx(best.x, abs=1e-4)


def test_a_deviation_of_zero_holds_its_parameter_and_no_exposure_gives_the_prior():
    cohort = Cohort(500, 3)
    deaths = cohort.deaths(0.7, 0.5, 0.2)
    assert cohort.fit(deaths, np.zeros(3)).peak.tolist() == MEANS.tolist()
    assert cohort.fit(deaths, np.array([0.25, 0, 0])).intervals[1:].tolist() == [[1, 1], [0, 0]]
    nothing = estimate_fitted([], [], MEANS, USUAL)
    assert (nothing.peak.tolist(), np.sqrt(np.diag(nothing.covariance))) == (MEANS.tolist(), pytest.approx(USUAL))


def test_drift_is_seldom_seen_by_chance_and_nearly_always_where_the_excess_wears_off():
    cohort, month = Cohort(1500, 4), START + np.arange(MONTHS)[:, None]

    def alarms(wear_off, funds):
        for _ in range(funds):
            deaths = cohort.deaths(1, 1, wear_off)
            monthly = (month == deaths), -np.expm1(-cohort.hazards(1, 1, 0)) * (month <= deaths)
            actual, expected = (each.sum(axis=1).reshape(-1, 12).sum(axis=1) for each in monthly)
            yield abs(drift_score(np.arange(10.0), actual, expected)) > DRIFT_SCORE

    assert np.mean(list(alarms(0, 300))) <= 0.025
    assert np.mean(list(alarms(0.2, 20))) >= 0.9


def test_the_influential_lives_are_those_that_leaving_each_out_finds():
    cohort = Cohort(25, 5)
    deaths = cohort.deaths(1, 0.7, 0)
    deaths[np.argsort(cohort.hazards(1, 1, 0).sum(axis=0))[-2:]] = NEVER

    def estimate(last_month):
        exposure = measure_exposure(cohort.lives, last_month, deaths)
        return exposure, estimate_alpha(exposure)

    exposure, whole = estimate(cohort.last_month)
    without = {life: estimate(np.where(np.arange(25) == life, 0, cohort.last_month))[1].alpha for life in range(25)}
    expected = {life: alpha for life, alpha in without.items() if abs(alpha - whole.alpha) > whole.alpha_se / 2}
    assert expected
    assert influential_lives(exposure, whole) == pytest.approx(expected)
