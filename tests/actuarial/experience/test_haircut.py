"""Dutta Gupta (2013), Tables 1 to 3 and the coin."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import poisson_binom

from lifeval.actuarial import MortalityTable, monthly_hazards
from lifeval.actuarial.arrays import NEVER
from lifeval.actuarial.experience.exposure import measure_exposure
from lifeval.actuarial.experience.haircut import solve_haircut, tail_probability
from lifeval.actuarial.pricing.portfolio import model_values
from lifeval.schemas.settings.credibility import CredibilitySettings
from lifeval.tasks.valuation.credibility import credibility_haircut
from support.arrays import START, lives_of, one_policy
from support.funds import DATA

# The paper prints no baseline. This one was fitted to its haircuts, but not to its prices.
RATES = np.array([0.01745, 0.02004, *np.minimum(0.02208 * 1.118 ** np.arange(49), 0.6)])
LIVES = lives_of([MortalityTable(np.empty((0, 0)), RATES)], [0] * 75, 4)
ROWS = pl.read_csv(DATA / "dutta-gupta-tables.csv").to_dicts()


def price(alpha):
    premiums = np.repeat(-np.expm1(-monthly_hazards(RATES)), 12)
    return model_values(LIVES, one_policy(1, 0.15, monthly_premiums=premiums), np.array([0]), [alpha]).item()


def test_the_price_before_any_haircut():
    assert len(ROWS) == 52
    assert price(1) == pytest.approx(0.322, abs=0.0005)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"table {row['table']} month {row['month']}")
def test_tables(row):
    death_month = np.where(np.arange(75) < row["deaths"], START, NEVER)
    exposure = measure_exposure(LIVES, np.full(75, START + row["month"] - 1), death_month)
    result = credibility_haircut(exposure, CredibilitySettings(tolerance=row["tolerance"]))
    assert 100 * result.tail_probability == pytest.approx(row["probability_pct"], abs=0.005)
    assert 100 * result.haircut == pytest.approx(row["haircut_pct"], abs=1)
    assert 100 + 300 * (1 - result.haircut) == pytest.approx(row["multiplier_pct"], abs=2)
    assert 100 * price(1 - result.haircut) == pytest.approx(row["price_pct"], abs=1)


@pytest.mark.parametrize(("heads", "belief"), [(11, 0.534), (12, 0.562), (13, 0.588)])
def test_the_coin(heads, belief):
    result = solve_haircut(lambda alpha: tail_probability(np.full(heads, alpha / 2), 0, tails=1, exact=True), 0.001)
    assert 1 - (1 - result.haircut) / 2 == pytest.approx(belief, abs=0.0005)


@pytest.mark.parametrize(("lives", "deaths"), [(1, 0), (2, 1), (37, 9), (500, 120)])
def test_the_exact_distribution_matches_scipys(lives, deaths):
    chances = np.random.default_rng(lives).uniform(0, 0.6, lives)
    expected = poisson_binom.cdf(deaths, chances)
    assert tail_probability(chances, deaths, tails=1, exact=True) == pytest.approx(expected, abs=1e-12)


def two_years_without_a_death(**settings):
    exposure = measure_exposure(LIVES, np.full(75, START + 23), np.full(75, NEVER))
    return credibility_haircut(exposure, CredibilitySettings(**settings)).haircut


def test_pacing_weights_and_then_bounds_the_haircut():
    full = two_years_without_a_death()
    assert 0.4 < full < 0.8
    assert two_years_without_a_death(haircut_weight=0.5) == full / 2
    assert two_years_without_a_death(haircut_weight=0.5, haircut_max=0.1) == 0.1
    assert two_years_without_a_death(haircut_weight=0.5, haircut_min=0.9) == 0.9


def test_a_scheduled_tolerance_is_met_at_its_own_haircut():
    haircut = two_years_without_a_death(tolerance_schedule=[[0.1, 0.005], [0.6, 0.001]])
    assert 0.1 < haircut < two_years_without_a_death()
    tolerance = 0.005 - 0.004 * (haircut - 0.1) / 0.5
    assert two_years_without_a_death(tolerance=tolerance) == pytest.approx(haircut)


def test_a_rising_tolerance_stops_at_the_least_haircut_that_meets_it():
    haircut = solve_haircut(lambda alpha: 1 - alpha, 0.2, [[0.3, 0.2], [0.5, 0.9], [0.95, 0.9]])
    assert haircut.haircut == pytest.approx(0.2)
