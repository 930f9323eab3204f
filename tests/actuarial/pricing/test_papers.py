"""Brockett's and Aalaei's figures. Where the print has a slip, the figure is from a separate calculation."""

import numpy as np
import polars as pl
import pytest

from lifeval.actuarial import mean_le, monthly_hazards, soa_table
from lifeval.actuarial.experience.likelihood import AlphaEstimate
from lifeval.actuarial.mortality.fits.evidence import extra_hazard, pursuit_risk_factor, survival_risk_factor
from lifeval.actuarial.mortality.fits.graduation import graduate
from lifeval.actuarial.pricing.uncertain_rates import FuzzyRate
from lifeval.tasks.analysis.prices import paper_cases as cases
from support.funds import DATA, ROOT, lifeval

STANDARD_70 = pl.read_csv(DATA / "brockett-standard-70.csv")
FUZZY = FuzzyRate(0.18, 0.2, 0.22)


def chances(rates):
    return rates * np.cumprod([1, *(1 - rates[:-1])])


def in_arrears(chance, rate):
    v = (1 + rate) ** -np.arange(1.0, len(chance) + 1)
    return chance @ (50_000 * v - 565.5 * (1 - v) / rate)


def test_brockett_table_3():
    assert pytest.approx(STANDARD_70["q"].to_numpy(), abs=1e-5) == cases.BROCKETT_RATES
    rates, beta = cases.brockett_table(STANDARD_70["q"].to_numpy(), 2)
    assert beta == pytest.approx(0.4231, abs=5e-5)
    assert chances(rates)[:4] == pytest.approx([0.3318, 0.2222, 0.1487, 0.0994], abs=5e-5)
    assert chances(rates) @ np.arange(len(rates)) == pytest.approx(2)


@pytest.mark.parametrize(
    ("rate", "printed", "arrears", "advance"),
    [(0.05, 41_190.75, 41_999, 41_925), (0.1, 36_130.74, 37_147, 37_016), (0.18, 30_145.72, 31_348, 31_149)],
)
def test_brockett_table_15(rate, printed, arrears, advance):
    rates, _ = cases.brockett_table(STANDARD_70["q"].to_numpy(), 2)
    stream = cases.yearly_policy(cases.lives_on(cases.table_of(rates), 0), 50_000, 565.5).probabilistic()
    assert stream.value(np.array([rate])).item() == pytest.approx(advance, abs=0.5)
    assert in_arrears(chances(rates), rate) == pytest.approx(arrears, abs=1)
    # The slide leaves out the years after the 15th, in which its tilt of 0.4 a year goes on.
    standard, as_printed = chances(STANDARD_70["q"].to_numpy()), STANDARD_70["printed_f"].to_numpy().copy()
    as_printed[15:] = as_printed[14] * standard[15:] / standard[14] * np.exp(-0.4 * np.arange(1, 28))
    assert in_arrears(as_printed, rate) == pytest.approx(printed, rel=0.011)


def test_brockett_male_45_with_an_le_of_8():
    rates, _ = cases.brockett_table(soa_table(518).rates(45), 8)
    assert chances(rates)[:3] == pytest.approx([0.0978, 0.0891, 0.0817], abs=5e-5)


def test_brocketts_extra_hazard_gives_the_ratio():
    monthly = extra_hazard(0.9, 3.26, 7)
    assert 1 - 0.9 * np.exp(-84 * monthly) == pytest.approx(0.326)
    assert np.isnan(extra_hazard(0.6, 3.26, 7))


@pytest.mark.parametrize(
    ("table", "ratios", "ages"),
    [(518, [6.59, 6.71, 6.93, 20.78], (25, 49)), (3266, [3.26, 3.95, 14.11], (50, 70)), (1149, [1, 1.001], (70, 90))],
)
def test_brocketts_spinal_injury_tables_meet_his_constraints(table, ratios, ages):
    standard, studied = soa_table(table).ultimate, np.arange(ages[0], ages[1] + 1)
    rates = graduate(standard, np.array(ratios), 7, studied)

    def deaths(q):
        return sum(1 - np.prod(1 - q[age : age + 7]) for age in studied)

    assert [deaths(level) / deaths(standard) for level in rates] == pytest.approx(ratios, rel=1e-6)
    hazards = -np.log1p(-rates[:, 25:])
    assert hazards.min() > 0
    for differences in (np.diff(hazards), np.diff(hazards, 2), np.diff(hazards, axis=0)):
        assert differences.min() > -1e-8
    assert np.abs(np.diff(hazards, 3)).max() < 0.002
    extra = -np.log((len(studied) - ratios[0] * deaths(standard)) / (len(studied) - deaths(standard))) / 7
    assert hazards[0, 45:70] == pytest.approx(extra - np.log1p(-standard[70:95]), rel=0.1)


def test_aalaei_table_2_deterministic():
    for (years,), printed in pl.read_csv(DATA / "aalaei-deterministic.csv").group_by("le_years"):
        policy = cases.yearly_policy(cases.lives_on(soa_table(826), 60), 1000)
        policy.le_periods = np.array([years])
        cuts = FUZZY.cuts(policy.deterministic().values(FUZZY.rates)[:, 0])
        # The LE is printed to 0.005 of a year, which is 0.1% of the price.
        assert np.array(cuts) == pytest.approx(printed.select("cut", "lower", "upper").to_numpy(), rel=0.0013)


def test_aalaei_risk_factors():
    hazards = monthly_hazards(soa_table(826).rates(65))[:, None]
    assert survival_risk_factor(hazards, np.array([0.52]), np.array([5.0])) == pytest.approx(5.99, abs=0.005)
    assert pursuit_risk_factor(monthly_hazards([[0.0162]]), np.array([0.0167])) == pytest.approx(0.0309, abs=5e-5)


@pytest.mark.parametrize(("age", "years"), [(60, 20.09), (65, 16.21), (70, 12.70), (75, 9.63)])
def test_aalaei_table_1_standard_les(age, years):
    assert cases.yearly_policy(cases.lives_on(soa_table(826), age), 1).le_periods == pytest.approx(years, abs=0.06)


def test_aalaei_probabilistic_prices():
    policy = cases.yearly_policy(cases.lives_on(soa_table(826), 65, 7.03, on_rate=True), 1000)
    assert policy.le_periods == pytest.approx(4.78, abs=0.005)
    prices = policy.probabilistic().values(np.array([0.22, 0.2, 0.18]))[:, 0]
    assert prices == pytest.approx([395.73, 421.49, 450.38], abs=0.005)


def test_am_best_male_80_at_200_percent_on_the_rate():
    survival = cases.lives_on(soa_table(1002), 80, 2, on_rate=True).curve(np.array([0]), 45).survival(1)
    assert (0.5 + survival[1:].sum()) / 12 == pytest.approx(7.7, abs=0.05)
    assert 0.5 + survival[1:].sum() < mean_le(monthly_hazards(soa_table(1002).rates(80)), 2)


def test_gillespies_one_sided_bound():
    assert AlphaEstimate(0.5495, 0.1569).alpha_upper_one_sided == pytest.approx(0.8076, abs=5e-5)


def test_the_docs_page_is_what_the_command_prints():
    assert lifeval("papers").stdout == (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
