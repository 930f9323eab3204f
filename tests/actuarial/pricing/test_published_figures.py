"""Life expectancies and prices against figures in print."""

import doctest

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifeval import actuarial
from lifeval.actuarial import MortalityTable, mean_le, median_le, monthly_hazards, soa_table, solve_multiplier
from lifeval.actuarial.pricing.portfolio import model_values
from support.arrays import lives_of, one_policy

ONE_DECIMAL = 0.05


def hazards(table_id, age):
    return monthly_hazards(soa_table(table_id).rates(age))


@pytest.mark.parametrize(("multiplier", "years"), [(1, 10.7), (2, 7.9)])
def test_am_best_male_80_on_the_2008_vbt(multiplier, years):
    assert mean_le(hazards(1002, 80), multiplier) / 12 == pytest.approx(years, abs=ONE_DECIMAL)


@pytest.mark.parametrize(("age", "years"), [(65, 20.0), (70, 16.7), (75, 13.9), (80, 10.7), (85, 7.7), (90, 4.9)])
def test_milliman_2008_males_on_the_2001_vbt(age, years):
    # The print matches whole years lived plus a half. A constant force puts deaths earlier in each year.
    survival = lives_of([soa_table(1149)], [age], 1).curve(np.array([0]), 60).survival(1)
    by_years = 0.5 + survival[12::12].sum()
    assert by_years == pytest.approx(years, abs=ONE_DECIMAL)
    assert 0 < by_years - mean_le(hazards(1149, age)) / 12 < 0.025


def test_soa_experience_study_calculations_constant_force():
    table = MortalityTable(np.empty((0, 0)), np.full(10, 0.12))
    survival = lives_of([table], [0], 1).curve(np.array([0]), 1).survival(1)
    assert survival[[1, 6, 7], 0] == pytest.approx([0.9894, 0.9381, 0.9281], abs=5e-5)


def test_soa_table_1002_at_issue_age_65_duration_2():
    assert soa_table(1002).rates(65)[1] == 0.00351


def test_male_80_at_250_percent_on_the_2015_vbt():
    assert mean_le(hazards(3265, 80), 2.5) == pytest.approx(104.17, abs=0.005)
    assert median_le(hazards(3265, 80), 2.5) == pytest.approx(105.94, abs=0.005)
    value = model_values(lives_of([soa_table(3265)], [80], 2.5), one_policy(1e6, 0.12, 50_000), np.array([0]), [1])
    assert value.item() == pytest.approx(140_819.74, abs=0.005)


@settings(max_examples=200)
@given(age=st.integers(18, 120), log_multiplier=st.floats(-4.5, 5), median=st.booleans())
def test_solving_for_the_multiplier_undoes_the_le(age, log_multiplier, median):
    curve, le = hazards(3266, age), median_le if median else mean_le
    months = le(curve, np.exp(log_multiplier))
    if median and months >= 12 * len(curve):
        assert np.isnan(solve_multiplier(curve, months, median=True))
    else:
        assert le(curve, solve_multiplier(curve, months, median=median)) == pytest.approx(months, rel=1e-9)


@pytest.mark.parametrize("months", [0.5, 0, -3, 520, 1e9, np.nan])
def test_no_multiplier_reaches_an_impossible_le(months):
    assert np.isnan(solve_multiplier(hazards(3265, 80), months))


def test_a_failed_look_up_raises():
    with pytest.raises(ValueError, match="no rates"):
        soa_table(3265).rates(5)
    with pytest.raises(ValueError, match="999999"):
        soa_table(999999)


def test_the_packages_example():
    assert doctest.testmod(actuarial) == (0, 2)
