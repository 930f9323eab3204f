"""Each fit gives what the report says, in the shape that defines it, and α means what it should."""

from dataclasses import MISSING, fields

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.special import rel_entr

from lifeval.actuarial import mean_le, monthly_hazards, soa_table
from lifeval.actuarial.experience.exposure import measure_exposure
from lifeval.actuarial.experience.likelihood import estimate_alpha, log_likelihood
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.accelerated import fit_accelerated
from lifeval.actuarial.mortality.fits.min_kl import fit_min_kl
from lifeval.actuarial.mortality.fits.rate import RateHazards, fit_rate
from lifeval.actuarial.mortality.fits.reported import ReportedFigures
from lifeval.actuarial.mortality.hazards import LinearHazards
from lifeval.actuarial.mortality.lives import Reports
from support.arrays import START

FITS = [fit_rate, fit_accelerated, fit_min_kl]
TABLE = soa_table(3265)
MONTHS = 12 * len(TABLE.rates(80))
STANDARD = np.repeat(monthly_hazards(TABLE.rates(80)), 12)


def reports_of(fit, ages=(80,), life=None, start=START, **said):
    ages = np.array(ages)
    count, start = len(ages), np.broadcast_to(start, len(ages))
    reported = ReportedFigures(
        **{
            each.name: np.ones(count) * said.get(each.name, np.nan)
            for each in fields(ReportedFigures)
            if each.default is MISSING
        }
    )
    baselines = Basis([TABLE]).baselines(0 * ages, ages, start)
    life = np.arange(count) if life is None else np.array(life)
    return Reports(life, np.arange(count), start, np.ones(count), baselines, fit(baselines, reported), 24)


def curve_of(reports, month=START):
    count = reports.life.max() + 1
    lives = reports.in_force(np.full(count, month))
    return lives.curve(np.arange(count), lives.years_left(np.arange(count)).max())


def chances_of(**said):
    return -np.diff(curve_of(reports_of(fit_min_kl, **said)).survival(1)[:, 0])


@pytest.mark.parametrize("fit", FITS)
@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(40, 104), st.floats(0.08, 1.3)), min_size=1, max_size=6))
def test_the_curve_has_the_reports_mean(fit, reports):
    ages = [age for age, _ in reports] * 2
    months = np.array([share * mean_le(monthly_hazards(TABLE.rates(age))) for age, share in reports] * 2)
    survival = curve_of(reports_of(fit, ages, mean=months)).survival(1)
    assert 0.5 + survival[1:].sum(axis=0) == pytest.approx(months, rel=1e-8)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("months", [6, 70.4, 96, 200])
def test_the_curve_has_the_reports_median(fit, months):
    borne = curve_of(reports_of(fit, median=months)).hazards(1)[:300, 0].cumsum()
    assert np.interp(np.log(2), borne, np.arange(1, 301)) == pytest.approx(months, abs=0.01)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("months", [0.4, 600, 1e9])
def test_an_impossible_le_is_not_fitted_and_spoils_no_other(fit, months):
    multiplier = reports_of(fit, (80, 80, 5), mean=np.array([months, 96, 96])).fit.multiplier
    assert np.isnan(multiplier).tolist() == [True, False, True]


@pytest.mark.parametrize("fit", FITS)
def test_alpha_0_and_a_multiplier_of_1_are_the_table(fit):
    assert curve_of(reports_of(fit, mean=60)).hazards(0)[:MONTHS, 0] == pytest.approx(STANDARD, rel=1e-9)
    assert curve_of(reports_of(fit, multiplier=1)).hazards(1)[:MONTHS, 0] == pytest.approx(STANDARD, rel=1e-7)


@pytest.mark.parametrize("fit", FITS)
def test_reports_age_and_blend_by_their_hazards(fit):
    first, second = (curve_of(reports_of(fit, mean=months)).hazards(0.6)[:, 0] for months in (70, 110))
    both = reports_of(fit, (80, 80), life=[0, 0], start=np.array([START, START + 5]), mean=np.array([70, 110]))
    assert curve_of(both, START + 19).hazards(0.6)[:200, 0] == pytest.approx((first[19:219] + second[14:214]) / 2)


@pytest.mark.parametrize("fit", [fit_accelerated, fit_min_kl])
def test_alpha_scales_the_excess_hazard(fit):
    curve = curve_of(reports_of(fit, mean=60))
    assert curve.hazards(0.3)[:MONTHS, 0] == pytest.approx(0.7 * STANDARD + 0.3 * curve.hazards(1)[:MONTHS, 0])


def test_alpha_scales_the_multiplier_on_the_rate():
    survival = curve_of(reports_of(fit_rate, multiplier=5)).survival(0.5)[12:481:12, 0]
    assert survival == pytest.approx(np.cumprod(1 - np.minimum(3 * TABLE.rates(80)[:40], 1)), abs=1e-8)


@pytest.mark.parametrize("extra", [None, 0.004])
def test_the_rate_fits_derivatives_and_pools(extra):
    rng = np.random.default_rng(0)
    rates = np.repeat(rng.uniform(0.01, 0.5, (2, 4, 1, 30)), 3, axis=2)
    hazards = RateHazards(rates, rates * rng.uniform(-0.9, 5, (2, 1, 1, 30)), np.full((2, 1, 1, 30), 0.5))
    hazards = hazards if extra is None else hazards.plus(np.full(rates.shape, extra), hazards.weights)
    months = rng.integers(0, 3, rates.shape[1:])
    pool, step = hazards.pooled(months), 1e-5
    below, at, above = ((hazards.at(0.8 + each) * months).sum(axis=(0, 1)) for each in (-step, 0, step))
    assert pool.at(0.8) == pytest.approx(at)
    assert pool.derivatives(0.8)[0] == pytest.approx((above - below) / 2 / step, rel=1e-4)
    assert pool.derivatives(0.8)[1] == pytest.approx((above - 2 * at + below) / step**2, rel=1e-2, abs=1e-3)
    assert not hazards.pooled(0 * months).at(1).any()


@pytest.mark.parametrize("is_linear", [False, True])
@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("exposed", [0, 0.5, 1])
def test_pools_keep_the_totals_of_their_cells_whether_or_not_the_floor_binds(is_linear, share, exposed):
    rng = np.random.default_rng(0)
    table, is_exposed = rng.uniform(0.01, 0.1, (1, 4, 3, 30)), rng.random(30) < exposed
    excess, months = table * rng.uniform(-0.9, 2, 30), rng.integers(0, 3, table.shape[1:]) * is_exposed
    hazards = LinearHazards(table[0], excess[0]) if is_linear else RateHazards(table, excess, np.ones((1, 1, 1, 30)))
    hazards = hazards.floored(share)
    pool = hazards.pooled(months)
    for alpha in (0, 0.8, 2, 5):
        total, slope = ((each * months).sum(axis=(0, 1)) for each in (hazards.at(alpha), hazards.derivatives(alpha)[0]))
        assert pool.at(alpha) == pytest.approx(total, rel=1e-12)
        assert pool.of(is_exposed).at(alpha) == pytest.approx(total[is_exposed], rel=1e-12)
        assert pool.as_one_life().at(alpha) == pytest.approx([total.sum()], rel=1e-12)
        assert pool.as_one_life().derivatives(alpha)[0] == pytest.approx([slope.sum()], rel=1e-12)


def test_an_accelerated_life_runs_along_the_table():
    table_median = np.interp(np.log(2), STANDARD.cumsum(), np.arange(1, MONTHS + 1))
    hazards = curve_of(reports_of(fit_accelerated, median=table_median / 3)).hazards(1)[:, 0]
    assert hazards[: MONTHS // 3] == pytest.approx(STANDARD.reshape(-1, 3).sum(axis=1))


def test_min_kl_meets_every_fact_by_an_exponential_tilt():
    chances = chances_of(mean=96, median=90, deviation=50, survival_months=36, survival_probability=0.9)
    times = np.arange(len(chances)) + 0.5
    facts = np.array([times**0, times, times**2, times < 90, times > 36])
    assert facts @ chances == pytest.approx([1, 96, 96**2 + 50**2, 0.5, 0.9], rel=1e-8)
    # Having this form as well makes it the nearest.
    tilt = np.log(chances[:300] / -np.diff(np.exp(-np.append(0, STANDARD[:300].cumsum()))))
    assert facts[:, :300].T @ np.linalg.lstsq(facts[:, :300].T, tilt)[0] == pytest.approx(tilt, abs=1e-7)


def test_min_kl_takes_survival_alone():
    assert chances_of(survival_months=60, survival_probability=0.55)[60:].sum() == pytest.approx(0.55)


@pytest.mark.parametrize("deviation", [6, 40, 70])
@pytest.mark.parametrize(
    "said",
    [
        {"median": 80},
        {"survival_months": 80, "survival_probability": 0.5},
        {"median": 80, "survival_months": 90, "survival_probability": 0.3},
    ],
)
def test_a_deviation_without_a_mean_takes_the_nearest_mean(said, deviation):
    chances = chances_of(deviation=deviation, **said)
    times = np.arange(len(chances)) + 0.5
    mean = chances @ times
    assert (chances[:80].sum(), chances @ (times - mean) ** 2) == pytest.approx((0.5, deviation**2))

    def divergence(chances):
        return rel_entr(chances[:MONTHS], -np.diff(np.exp(-np.append(0, STANDARD.cumsum())))).sum()

    for other in (mean - 0.05, mean + 0.05):
        assert divergence(chances_of(mean=other, deviation=deviation, **said)) > divergence(chances)


def test_min_kl_allows_a_fact_twice():
    assert chances_of(median=60, survival_months=60, survival_probability=0.5)[:60].sum() == pytest.approx(0.5)


@pytest.mark.parametrize(
    "said",
    [
        {"mean": 40, "median": 90},
        {"mean": 96, "median": 60, "deviation": 20},
        {"median": 60, "survival_months": 60, "survival_probability": 0.6},
        {"median": 60, "survival_months": 80, "survival_probability": 0.7},
        {"mean": 24, "deviation": 400},
        {"median": 900, "deviation": 20},
        {"deviation": 20},
    ],
)
def test_min_kl_finds_no_curve_for_facts_that_cannot_all_hold(said):
    assert np.isnan(reports_of(fit_min_kl, **said).fit.multiplier).all()


@pytest.mark.parametrize("fit", FITS)
def test_the_true_alpha_is_recovered(fit):
    rng, count = np.random.default_rng(4), 1500
    reports = reports_of(fit, rng.integers(70, 90, count), multiplier=rng.choice([1.5, 3, 6], count))
    months_lived = (curve_of(reports).survival(0.5)[1:] > rng.random(count)).sum(axis=0)
    exposure = measure_exposure(
        reports.in_force(np.full(count, START)), np.full(count, START + 99), START + months_lived
    )
    estimate = estimate_alpha(exposure)
    assert estimate.alpha == pytest.approx(0.5, abs=3 * estimate.alpha_se)
    best = minimize_scalar(lambda alpha: -log_likelihood(exposure, alpha), bounds=(0.2, 0.8))
    assert estimate.alpha == pytest.approx(best.x, abs=1e-4)
