"""The three prices of a set of policies, and their intervals under an uncertain rate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.pricing.three_prices import ThreePrices
from lifeval.actuarial.pricing.uncertain_rates import FuzzyRate, NormalRate

PRICE_NAMES = ("deterministic", "probabilistic", "stochastic")


@dataclass(frozen=True)
class Terms:
    """How to price."""

    yearly: bool = False
    paths: int = 100_000
    seed: int = 0
    fuzzy_rate: tuple[float, ...] | None = None
    """Lowest, likeliest and highest."""
    normal_rate: tuple[float, ...] | None = None
    """Mean and deviation."""

    @property
    def fuzzy(self) -> FuzzyRate | None:
        return FuzzyRate(*self.fuzzy_rate) if self.fuzzy_rate else None

    @property
    def normal(self) -> NormalRate | None:
        """By default as Aalaei compares them: centred on the fuzzy rate, with half its width as the deviation."""
        if self.normal_rate:
            return NormalRate(*self.normal_rate)
        return NormalRate(self.fuzzy.mode, (self.fuzzy.high - self.fuzzy.low) / 2) if self.fuzzy else None


@dataclass(frozen=True)
class Sheet:
    by_policy: dict[str, Floats]
    """The three prices, `stochastic_sd` and `stochastic_se`, for all policies: 0 where one was not priced."""
    totals: dict[str, Any]
    """The same for those priced together, without `stochastic_sd`, and with the intervals."""


def price_sheet(lives: Lives, policies: Policies, rows: Ints, alpha: float, terms: Terms) -> Sheet:
    """An uncertain rate is one rate for all the policies, so the intervals are of their total."""
    fuzzy, normal = terms.fuzzy, terms.normal
    fuzzy_rates, normal_rates = (each.rates if each else np.empty(0) for each in (fuzzy, normal))
    by_policy = {name: np.zeros(len(policies.life)) for name in (*PRICE_NAMES, "stochastic_sd")}
    at_fuzzy, at_normal = {name: np.zeros(len(fuzzy_rates)) for name in PRICE_NAMES}, np.zeros(len(normal_rates))
    rng = np.random.default_rng(terms.seed)
    for block in project(lives, policies, rows):
        prices, rate = ThreePrices(block, alpha, yearly=terms.yearly), policies.discount_rate[block.rows]
        deaths, outcomes = prices.draw_deaths(rng, terms.paths), prices.outcomes(rate)
        least = policies.least_values(block.rows)
        streams = (prices.deterministic(), prices.probabilistic(), prices.stochastic(deaths))
        for name, stream in zip(PRICE_NAMES, streams, strict=True):
            by_policy[name][block.rows] = np.maximum(stream.value(rate), least)
            at_fuzzy[name] += np.maximum(stream.values(fuzzy_rates), least).sum(axis=1)
        at_normal += np.maximum(streams[1].values(normal_rates), least).sum(axis=1)
        squares = (outcomes - (deaths * outcomes).sum(axis=0)) ** 2
        by_policy["stochastic_sd"][block.rows] = np.sqrt((deaths * squares).sum(axis=0))
    by_policy["stochastic_se"] = by_policy["stochastic_sd"] / np.sqrt(terms.paths - 1)
    # A price held at the floor does not move with the draws.
    by_policy["stochastic_se"][by_policy["stochastic"] == policies.least_value] = 0

    totals: dict[str, Any] = {name: float(by_policy[name].round(2).sum().round(2)) for name in PRICE_NAMES}
    totals["stochastic_se"] = round(float(np.sqrt((by_policy["stochastic_se"] ** 2).sum())), 2)
    if fuzzy:
        totals["fuzzy"] = {
            name: [cut._asdict() for cut in fuzzy.cuts(prices.round(2))] for name, prices in at_fuzzy.items()
        }
    if normal:
        lower, upper = normal.interval(at_normal.round(2))
        totals["normal_rate"] = {"mean": normal.mean, "sd": round(normal.deviation, 12), "lower": lower, "upper": upper}
    return Sheet({name: values.round(2) for name, values in by_policy.items()}, totals)
