"""The papers' figures beside lifeval's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.experience.haircut import solve_haircut, tail_probability
from lifeval.actuarial.experience.likelihood import AlphaEstimate, estimate_alpha
from lifeval.actuarial.mortality.fits.evidence import pursuit_risk_factor, survival_risk_factor
from lifeval.actuarial.mortality.longevity.lee_carter import History
from lifeval.actuarial.mortality.tables import monthly_hazards
from lifeval.actuarial.mortality.xtbml import soa_table
from lifeval.actuarial.pricing.three_prices import Stream
from lifeval.actuarial.pricing.uncertain_rates import FuzzyRate
from lifeval.schemas.settings.credibility import CredibilitySettings
from lifeval.tasks.analysis.prices import paper_cases as cases
from lifeval.tasks.rates.lee_carter import compare_walks
from lifeval.tasks.valuation.credibility import credibility_haircut

Row = tuple[str, str, str]
"""The figure, as printed, and as lifeval has it."""

_DUTTA_GUPTA_ROWS = [
    (1, 0.01, 15, 0, "0.766%, 9%, 30%"),
    (1, 0.01, 26, 0, "0.023%, 65%, 15%"),
    (2, 0.001, 22, 0, "0.087%, 3%, 31%"),
    (2, 0.001, 29, 0, "0.008%, 38%, 24%"),
    (3, 0.001, 29, 1, "0.028%, 19%, 28%"),
]
"""Table, tolerance, month, deaths and what is printed. The tests check all 52 rows."""
_HSIEH_ETAS = {
    0.3: "19%, 53%, 78%, 87%, 91%",
    0.5: "12%, 36%, 56%, 73%, 83%",
    0.7: "9%, 27%, 43%, 58%, 69%",
    0.9: "7%, 20%, 33%, 46%, 59%",
}


class Exhibit(NamedTuple):
    title: str
    rows: list[Row]
    note: str


def exhibits() -> list[Exhibit]:
    return [
        Exhibit(
            "Dutta Gupta (2013): the haircut",
            list(_dutta_gupta()),
            "The paper prints no baseline, so one was fitted to its haircuts, though not to its prices. Its tables use "
            "a two-sided probability and its formula a one-sided one: hence `tails = 2`.",
        ),
        Exhibit(
            "Gillespie (2015): α",
            list(_gillespie()),
            "The paper's portfolio is not printed, so the lives here are synthetic. What it calls the variance, "
            "15.69%, is the standard error.",
        ),
        Exhibit(
            "Brockett's slides: the nearest distribution",
            list(_brockett_tables()),
            "The printed Table 3 is not a distribution, and Table 15 is priced on it, with premiums in arrears. "
            "lifeval pays them in advance, as the slides' text says. SOA table 518 stands in for the table at age 45.",
        ),
        Exhibit(
            "Brockett's slides: Lee-Carter with jumps",
            list(_brockett_jumps()),
            "The slides' data is not available, so these are SOA tables 1501 and 1502 for the same years, 1900 to "
            "2004, in 11 age bands. Jumps matter, but the printed lead of double-exponential jumps does not appear.",
        ),
        Exhibit(
            "Aalaei (2022): three prices, and a fuzzy rate",
            list(_aalaei()),
            "SOA table 826 stands in for the Iranian table. Prices are for 1,000 of face at (18%, 20%, 22%). The "
            "printed deterministic prices use the standard LE, not the impaired one. The printed probabilistic prices "
            "cannot be right: on the paper's own LE, Jensen's inequality puts the one at 20% above 408.5.",
        ),
        Exhibit(
            "Hsieh, Tsai and Wang: settlements as a hedge",
            list(_hsieh()),
            "Lists run over the liabilities' loading b = 0.1, 0.3, 0.5, 0.7 and 0.9, on 10,000 seeded paths. The "
            "printed deviations are averaged over the slides. The pool of settlements is private, so the one here is "
            "synthetic: 213 lives, scaled to the printed deviation of 82.5 million at a = 0.3.",
        ),
    ]


def _dutta_gupta() -> Iterator[Row]:
    yield "Price before any haircut", "32%", f"{cases.dutta_gupta_price(1):.1%}"
    for table, tolerance, month, deaths, printed in _DUTTA_GUPTA_ROWS:
        found = credibility_haircut(cases.dutta_gupta_exposure(month, deaths), CredibilitySettings(tolerance=tolerance))
        assert found is not None
        ours = f"{found.tail_probability:.3%}, {found.haircut:.0%}, {cases.dutta_gupta_price(1 - found.haircut):.0%}"
        yield f"Table {table}, month {month}, deaths {deaths}: probability, haircut, price", printed, ours
    beliefs = [_coin_belief(heads) for heads in (11, 12, 13)]
    yield "The coin after 11, 12 and 13 heads", "53.4%, 56.2%, 58.8%", _listed(np.array(beliefs), ".1%")


def _coin_belief(heads: int) -> float:
    found = solve_haircut(lambda alpha: tail_probability(np.full(heads, alpha / 2), 0, tails=1, exact=True), 0.001)
    return (1 + found.haircut) / 2


def _gillespie() -> Iterator[Row]:
    found = estimate_alpha(cases.gillespie_exposure(10_000, 0.5))
    ours = f"{found.alpha:.1%} ± {found.alpha_se:.1%} on 10,000 lives"
    yield "Estimate and standard error where α is 50%", "54.95% ± 15.69% on 100 lives", ours
    bound = AlphaEstimate(0.5495, 0.1569).alpha_upper_one_sided
    yield "One-sided bound from the printed estimate", "80.76%", f"{bound:.2%}"


def _brockett_tables() -> Iterator[Row]:
    rates, beta = cases.brockett_table(cases.BROCKETT_RATES, 2)
    yield "Table 3, age 70, LE 2: the tilt a year", "-0.400, implied", f"{-beta:.4f}"
    yield "Chance of death in years 1 to 4", "0.3093, 0.2120, 0.1452, 0.0993", _listed(_chances(rates)[:4], ".4f")
    yield "Sum over all years", "0.978, given as 1", f"{_chances(rates).sum():.3f}"
    stream = cases.yearly_policy(cases.lives_on(cases.table_of(rates), 0), 50_000, 565.5).probabilistic()
    prices = stream.values(np.array([0.05, 0.1, 0.18]))
    yield "Table 15: price at 5%, 10% and 18%", "41,191; 36,131; 30,146", _listed(prices, ",.0f", "; ")
    rates, _ = cases.brockett_table(soa_table(518).rates(45), 8)
    yield "Male 45, LE 8: death in years 1 to 3", "0.0967, 0.0889, 0.0818", _listed(_chances(rates)[:3], ".4f")


def _brockett_jumps() -> Iterator[Row]:
    fits = compare_walks(History.us().between(1900, 2004))
    plain = fits["none"].walk
    yield "Mean and deviation of the steps of k", "-0.20, 0.57", f"{plain.drift:.2f}, {plain.volatility:.2f}"
    for (kind, fit), printed in zip(fits.items(), ("-94.27, 197.83", "-62.52, 148.26", "-49.95, 127.76"), strict=True):
        yield f"Jumps {kind}: log-likelihood, BIC", printed, f"{fit.log_likelihood:.1f}, {fit.bic:.1f}"


def _aalaei() -> Iterator[Row]:
    table, fuzzy = soa_table(826), FuzzyRate(0.18, 0.2, 0.22)
    illness = survival_risk_factor(monthly_hazards(table.rates(65))[:, None], np.array([0.52]), np.array([5.0]))
    yield "ρ for a five-year relative survival of 52% at 65", "6.00", _listed(illness, ".2f")
    pursuit = pursuit_risk_factor(monthly_hazards([[0.0162]]), np.array([0.0167]))
    yield "ρ for a pursuit that raises 0.0162 to 0.0167", "0.0309", _listed(pursuit, ".4f")
    standard = [cases.yearly_policy(cases.lives_on(table, age), 1000) for age in (60, 65, 70, 75)]
    years = np.array([each.le_periods for each in standard])
    yield "Table 1: standard LE at 60, 65, 70, 75", "20.09, 16.21, 12.70, 9.63", _listed(years, ".2f")
    impaired = cases.yearly_policy(cases.lives_on(table, 65, 7.03, on_rate=True), 1000)
    yield "LE at 65 with a multiplier of 7.03", "3.91", _listed(impaired.le_periods, ".2f")

    def triangle(stream: Stream) -> str:
        narrowest, *_, widest = fuzzy.cuts(stream.values(fuzzy.rates)[:, 0])
        return _listed(np.array([widest.lower, narrowest.lower, widest.upper]), ".2f")

    yield "Table 2 at 65: deterministic, standard LE", "39.79, 52.02, 68.32", triangle(standard[1].deterministic())
    yield "Deterministic, impaired LE", "not given", triangle(impaired.deterministic())
    yield "Probabilistic", "353.67, 374.14, 396.83", triangle(impaired.probabilistic())


def _hsieh() -> Iterator[Row]:
    hedges = cases.hsieh_hedges()
    millions = np.array([hedges[0.1, b].deviation(0) for b in cases.HSIEH_LOADINGS]) / 1e6
    yield "Deviation of the liabilities, in millions", "9.2, 25.4, 42.0, 59.7, 80.6", _listed(millions, ".1f")
    yield "η at a = b = 0.1", "30%", f"{hedges[0.1, 0.1].eta:.0%}"
    for a, printed in _HSIEH_ETAS.items():
        yield f"η at a = {a}", printed, _listed(np.array([hedges[a, b].eta for b in cases.HSIEH_LOADINGS]), ".0%")


def _chances(rates: Floats) -> Floats:
    return -np.diff(np.cumprod(np.append(1, 1 - rates)))


def _listed(values: Floats, style: str, between: str = ", ") -> str:
    return between.join(format(each, style) for each in values.ravel())
