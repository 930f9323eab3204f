"""Aalaei's three prices, monthly or in the papers' yearly form, and the rate of return that a price implies."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from lifeval.actuarial.arrays import Floats, Ints, accumulate
from lifeval.actuarial.pricing.projection import Projection, expected_months

_SEARCHED_RATES = np.expm1(np.linspace(np.log(0.05), np.log(1001), 500))


@dataclass(frozen=True)
class Stream:
    """Cash by (period, policy). Costs are paid as a period starts, and income `delay` months after that."""

    income: Floats
    costs: Floats
    period_months: int
    delay: Floats

    def values(self, rates: Floats) -> Floats:
        """(rates, policies): every policy at each of these effective yearly rates."""
        force = np.log1p(rates)[:, None] / 12
        discount = np.exp(-force * self.period_months * np.arange(len(self.costs)))
        return np.asarray((discount @ self.income) * np.exp(-force * self.delay) - discount @ self.costs)

    def discounted(self, rate: Floats, columns: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """Income and costs, each policy's at its own rate."""
        force = np.log1p(rate) / 12
        discount = np.exp(-force * self.period_months * np.arange(len(self.costs))[:, None])
        delayed = np.exp(-force * self.delay[columns])
        return self.income[:, columns] * discount * delayed, self.costs[:, columns] * discount

    def value(self, rate: Floats, columns: Ints | slice = slice(None)) -> Floats:
        return np.asarray(np.subtract(*self.discounted(rate, columns)).sum(axis=0))

    def implied_rate(self, price: Floats) -> Floats:
        """The IRR: where there are several, the highest. NaN if there is none from −95% to 100,000%."""
        is_worth_it = self.values(_SEARCHED_RATES) > price
        last = len(_SEARCHED_RATES) - 1 - np.argmax(is_worth_it[::-1], axis=0)
        found = np.flatnonzero(last < len(_SEARCHED_RATES) - 1)

        def surplus(rate: Floats, columns: Floats) -> Floats:
            chosen = columns.astype(np.int64)
            return self.value(rate, chosen) - price[chosen]

        rates = np.full(len(price), np.nan)
        if found.size:
            bracket = (_SEARCHED_RATES[last[found]] - 1e-9, _SEARCHED_RATES[last[found] + 1] + 1e-9)
            rates[found] = find_root(surplus, bracket, args=(found.astype(np.float64),), tolerances={"xatol": 1e-12}).x
        return rates


class ThreePrices:
    """A block of policies at one α, as periods of a month or a year.

    In the yearly form a year's premiums are all paid at its start, a death is paid for at its end, and the LE
    counts whole years only.
    """

    def __init__(self, block: Projection, alpha: float, *, yearly: bool = False) -> None:
        self.period_months = 12 if yearly else 1
        self.lag = block.policies.claim_lag_months
        monthly = block.survival(alpha)
        self.survival = monthly[:: self.period_months]
        self.le_periods = self.survival[1:].sum(axis=0) if yearly else expected_months(monthly)
        self.costs = self._by_period(block.premiums + block.fees)
        # A benefit that changes within a year is averaged by when deaths fall.
        deaths = np.maximum(monthly[:-1] - monthly[1:], 1e-100)
        self.benefits = self._by_period(block.benefits * deaths) / self._by_period(deaths)

    def deterministic(self) -> Stream:
        """The benefit falls due at the LE exactly. The last period's premium is paid in proportion."""
        period = np.arange(len(self.costs))[:, None]
        last = np.maximum(np.ceil(np.round(self.le_periods, 6)) - 1, 0)
        delay = (self.le_periods - last) * self.period_months + self.lag
        costs = self.costs * np.clip(self.le_periods - period, 0, 1)
        return Stream(self.benefits * (period == last), costs, self.period_months, delay)

    def probabilistic(self) -> Stream:
        """Every cash flow, weighted by its chance."""
        return self._weighted(self.survival[:-1], self.survival[:-1] - self.survival[1:])

    def draw_deaths(self, rng: np.random.Generator, paths: int) -> Floats:
        """(periods, policies): the share of so many simulated lifetimes that end in each period."""
        chances = np.maximum(self.survival[:-1] - self.survival[1:], 0)
        return np.asarray(rng.multinomial(paths, (chances / chances.sum(axis=0)).T).T / paths)

    def stochastic(self, deaths: Floats) -> Stream:
        """The average over the lifetimes drawn."""
        alive = deaths.copy()
        accumulate(np.add, alive[::-1])
        return self._weighted(alive, deaths)

    def outcomes(self, rate: Floats) -> Floats:
        """(periods, policies): the value if death comes in each period."""
        certain = np.ones_like(self.costs)
        income, costs = self._weighted(certain, certain).discounted(rate)
        accumulate(np.add, costs)
        return income - costs

    def _weighted(self, alive: Floats, deaths: Floats) -> Stream:
        delay = np.full(alive.shape[1], float(self.period_months + self.lag))
        return Stream(self.benefits * deaths, self.costs * alive, self.period_months, delay)

    def _by_period(self, monthly: Floats) -> Floats:
        return np.asarray(monthly.reshape(-1, self.period_months, monthly.shape[1]).sum(axis=1))
