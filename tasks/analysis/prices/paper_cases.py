"""The papers' examples, set up on the same curves and kernel that value a fund."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import NEVER, Floats
from lifeval.actuarial.experience.exposure import Exposure, measure_exposure
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.divergence import log_distribution, nearest_distribution, step_hazards
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.fits.rate import RateFit
from lifeval.actuarial.mortality.lives import Lives, Reports
from lifeval.actuarial.mortality.tables import MortalityTable, monthly_hazards, yearly_rates
from lifeval.actuarial.mortality.xtbml import soa_table
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import Projection
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.actuarial.pricing.three_prices import ThreePrices
from lifeval.actuarial.risk.deaths import Population
from lifeval.actuarial.risk.hedge import Hedge, Liabilities, heligman_pollard
from lifeval.actuarial.risk.scenarios import Scenarios, Uncertainty
from lifeval.actuarial.risk.simulation import simulate

_START = 12 * 2000
_FIRST = np.array([0])

DUTTA_GUPTA_RATES = np.array([0.01745, 0.02004, *np.minimum(0.02208 * 1.118 ** np.arange(49), 0.6)])
"""The paper prints no baseline. This one was fitted to its haircuts, but not to its prices."""

_BROCKETT_70_TO_84 = [2539, 2664, 2796, 2934, 3080, 3233, 3394, 3563, 3741, 3928, 4125, 4385, 4663, 4962, 5282]
_BROCKETT_102_ON = [17740, 19067, 20503, 22058, 23743, 25571, 27552, 29703, 31926, 100_000]
BROCKETT_RATES = 1e-5 * np.exp(
    np.interp(np.arange(70, 112), np.r_[70:85, 102:112], np.log(_BROCKETT_70_TO_84 + _BROCKETT_102_ON))
)
"""His standard table from age 70. The ages that the slide leaves out are interpolated."""

HSIEH_G, HSIEH_H = 0.000002, 1.13451
HSIEH_LOADINGS = (0.1, 0.3, 0.5, 0.7, 0.9)


def table_of(rates: Floats) -> MortalityTable:
    """Rates by year, from an age of 0."""
    return MortalityTable(np.empty((0, 0)), rates)


def lives_on(
    table: MortalityTable | Sequence[MortalityTable],
    ages: ArrayLike,
    multipliers: ArrayLike = 1,
    *,
    on_rate: bool = False,
) -> Lives:
    """One new report for each life, all on one table or each on its own."""
    age = np.atleast_1d(np.asarray(ages, dtype=np.int64))
    start = np.full(len(age), _START)
    fit = (RateFit if on_rate else HazardFit)(np.asarray(multipliers) * np.ones(len(age)))
    tables = [table] if isinstance(table, MortalityTable) else list(table)
    baselines = Basis(tables).baselines(np.arange(len(age)) % len(tables), age, start)
    return Reports.one_each(start, baselines, fit).in_force(start)


def policies_on(faces: Floats, rate: float, premium_rate: float) -> Policies:
    """One on each life, with a yearly premium in proportion to its face."""
    one = Policies.single(_START, 1, 0, rate)
    arrays = [field.name for field in fields(one) if isinstance(getattr(one, field.name), np.ndarray)]
    alike = replace(one, **{name: getattr(one, name).repeat(len(faces)) for name in arrays})
    return replace(alike, life=np.arange(len(faces)), face_amount=faces, annual_premium=premium_rate * faces)


def yearly_policy(lives: Lives, face: float, annual_premium: float = 0) -> ThreePrices:
    return ThreePrices(Projection(lives, Policies.single(_START, face, annual_premium, 0), _FIRST), 1, yearly=True)


def dutta_gupta_exposure(months: int, deaths: int) -> Exposure:
    """75 lives at 400%, so many months in."""
    lives = lives_on(table_of(DUTTA_GUPTA_RATES), [0] * 75, 4)
    return measure_exposure(lives, np.full(75, _START + months - 1), np.where(np.arange(75) < deaths, _START, NEVER))


def dutta_gupta_price(alpha: float) -> float:
    """For each 1 of face at 15%, with the baseline's chance of death as each month's premium."""
    premiums = np.repeat(-np.expm1(-monthly_hazards(DUTTA_GUPTA_RATES)), 12)
    schedule = Schedules.single(_START + np.arange(len(premiums)), premiums)
    policy = replace(Policies.single(_START, 1, 0, 0.15), premiums=schedule)
    block = Projection(lives_on(table_of(DUTTA_GUPTA_RATES), 0, 4), policy, _FIRST)
    return float(block.value(block.survival(alpha))[0])


def gillespie_exposure(count: int, alpha: float) -> Exposure:
    """Synthetic lives aged 60 to 90, at 150% to 300% of the 2001 VBT, held for 8 to 10 years, dying at this α."""
    rng = np.random.default_rng(0)
    lives = lives_on(soa_table(1149), rng.integers(60, 91, count), rng.uniform(1.5, 3, count))
    months_lived = (lives.curve(np.arange(count), 11).survival(alpha)[1:] > rng.random(count)).sum(axis=0)
    return measure_exposure(lives, _START + rng.integers(95, 120, count), _START + months_lived)


def brockett_table(rates: Floats, curtate_le: float) -> tuple[Floats, float]:
    """The nearest yearly rates that have this LE in whole years, and their β for a year."""
    standard = log_distribution(12 * monthly_hazards(rates[: np.argmax(rates >= 1 - 1e-9)])[None])
    nearest, beta = nearest_distribution(standard, np.arange(standard.shape[1])[None, None] / curtate_le - 1)
    return np.append(yearly_rates(step_hazards(nearest)[0] / 12), 1), float(beta[0, 0] / curtate_le)


def hsieh_hedges() -> dict[tuple[float, float], Hedge]:
    """By the loadings a and b. Their pool is private: this synthetic one is scaled to their deviation at a = 0.3."""
    rng, count = np.random.default_rng(0), 213
    ages = rng.integers(70, 81, count)
    laws = [heligman_pollard(HSIEH_G, h) for h in rng.uniform(1.1296, 1.1699, count)]
    pool = Population(lives_on(laws, ages), np.zeros(count, bool), ages)
    held = policies_on(rng.lognormal(14, 0.7, count), 0.12, 0.03)
    scenarios = {a: Scenarios(Uncertainty(1, loading=a), 1, 0, 10_000) for a in HSIEH_LOADINGS}
    funds = {a: simulate(pool, held, held.life, each, with_cash_flows=False).value for a, each in scenarios.items()}
    insured = lives_on(heligman_pollard(HSIEH_G, HSIEH_H), 65)
    _, owed = Liabilities(insured, Policies.single(_START, 1e6, 0, 0.08), np.array([500.0])).moments(HSIEH_LOADINGS)
    return {
        (a, b): Hedge.of(funds[a] * 82.5e6 / funds[0.3].std(), scenarios[a].factor(), given)
        for a in HSIEH_LOADINGS
        for b, given in zip(HSIEH_LOADINGS, owed, strict=True)
    }
