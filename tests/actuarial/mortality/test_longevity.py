"""Lee-Carter and its jumps, against simulation, known parameters and a separate fit to the US series."""

import numpy as np
import pytest
from scipy.stats import norm, poisson

from lifeval.actuarial.mortality.longevity.estimation import fit_walk
from lifeval.actuarial.mortality.longevity.jumps import DoubleExponentialJumps, NormalJumps, Walk
from lifeval.actuarial.mortality.longevity.lee_carter import History, LeeCarter

WALKS = {
    "none": Walk(-0.2, 0.5),
    "normal": Walk(-0.2, 0.3, 0.2, NormalJumps(0.5, 2.0)),
    "double-exponential": Walk(-0.2, 0.3, 0.25, DoubleExponentialJumps(0.35, 2.0, 1.2)),
}


@pytest.fixture(scope="module")
def us_steps():
    return np.diff(History.us().between(1900, 2004).index())


def test_the_steps_of_k_in_the_us(us_steps):
    assert us_steps.mean() == pytest.approx(-0.200, abs=0.001)
    assert us_steps.std() == pytest.approx(0.526, abs=0.001)


@pytest.mark.parametrize(
    ("kind", "log_likelihood", "parameters"),
    [("none", -80.7, 2), ("normal", -33.6, 5), ("double-exponential", -33.7, 6)],
)
def test_the_three_fits_to_the_us(us_steps, kind, log_likelihood, parameters):
    fit = fit_walk(us_steps, kind)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=0.2)
    assert fit.bic == pytest.approx(parameters * np.log(104) - 2 * fit.log_likelihood)


def test_the_likelihood_is_the_poisson_mixture_of_normals(us_steps):
    fit = fit_walk(us_steps, "normal")
    walk, count = fit.walk, np.arange(30)[:, None]
    mean, variance = walk.drift + count * walk.jumps.jump_mean, walk.volatility**2 + count * walk.jumps.jump_sd**2
    density = (poisson.pmf(count, walk.jumps_a_year) * norm.pdf(us_steps, mean, np.sqrt(variance))).sum(axis=0)
    assert fit.log_likelihood == pytest.approx(np.log(density).sum(), abs=1e-4)


@pytest.mark.parametrize("kind", WALKS)
def test_the_fit_recovers_known_parameters(kind):
    steps = WALKS[kind].steps(np.random.default_rng(1), (20_000,))
    assert fit_walk(steps, kind).walk.parameters == pytest.approx(WALKS[kind].parameters, rel=0.1)


@pytest.mark.parametrize("kind", WALKS)
def test_expected_rates_match_simulation(kind):
    model = LeeCarter(np.full((2, 1), 0.1), np.array([[0.1], [-0.05]]), np.zeros(1), 2000, WALKS[kind])
    moved = model.simulate(np.random.default_rng(2), 15, 100_000)[-1]
    for is_female, slope in ((False, 0.1), (True, -0.05)):
        hazards = np.exp(slope * moved)
        error = 4 * hazards.std() / np.sqrt(len(hazards))
        assert model.expected_change(is_female, 70, 2015) == pytest.approx(hazards.mean(), abs=error)


def test_jumps_too_large_for_an_expectation_are_refused():
    with pytest.raises(ValueError, match="infinite"):
        WALKS["double-exponential"].growth(0.5)


def test_an_exact_lee_carter_history_is_recovered():
    k = np.cumsum(np.random.default_rng(3).normal(-0.2, 0.5, 60))
    level, slope = np.linspace(-9, -4, 100)[:, None], np.linspace(0.12, 0.04, 100)[:, None]
    hazards = np.exp(level + slope * k)
    model = LeeCarter.fit(History(np.stack([-np.expm1(-hazards)] * 2), 1950), "none")
    past = model.expected_change(False, np.arange(100)[:, None], np.arange(1950, 2010))
    assert past == pytest.approx(hazards / hazards[:, -1:], rel=2e-3)
