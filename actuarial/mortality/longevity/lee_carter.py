"""Lee-Carter: ln μ(age, year) = a(age) + b(age)·k(year), with k a random walk that may jump."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.estimation import fit_walk
from lifeval.actuarial.mortality.longevity.gaps import without_gaps
from lifeval.actuarial.mortality.longevity.jumps import Walk
from lifeval.actuarial.mortality.tables import MAX_RATE, MortalityTable, monthly_hazards
from lifeval.actuarial.mortality.xtbml import soa_document

_US_TABLES = (1501, 1502)
_BAND_STARTS = (0, 1, 5, 15, 25, 35, 45, 55, 65, 75, 85)
_LEAST_YEARS = 20
_DECIMALS = 9


@dataclass(frozen=True)
class History:
    """Yearly death rates by (sex, age, year), male first. NaN below the first age."""

    rates: Floats
    first_year: int

    @classmethod
    def us(cls) -> History:
        """The Social Security Administration's rates for 1900 to 2007."""
        (male, first_year), (female, _) = (soa_document(each).history() for each in _US_TABLES)
        return cls(np.stack([male, female]), first_year)

    @property
    def last_year(self) -> int:
        return int(self.first_year + self.rates.shape[2] - 1)

    @property
    def first_age(self) -> int:
        return int(np.argmax(~np.isnan(self.rates).all(axis=(0, 2))))

    def checked(self) -> History:
        """With a few rates of 0 filled in. Raises ValueError if a rate is missing or impossible."""
        return History(without_gaps(self.rates, self.first_year), self.first_year)

    def between(self, first: int, last: int) -> History:
        if first < self.first_year or last > self.last_year:
            raise ValueError(f"the history runs from {self.first_year} to {self.last_year}")
        if last - first + 1 < _LEAST_YEARS:
            raise ValueError(f"must span at least {_LEAST_YEARS} years, with the earlier one first")
        return History(self.rates[:, :, first - self.first_year : last + 1 - self.first_year], first)

    def index(self) -> Floats:
        """k in each year: the first singular vector of the log death rates in Brockett's age bands.

        A band's rate is deaths over years lived in that year's life tables, for both sexes together.
        k is scaled so that the bands' b sum to 1, and is 0 in the last year.
        """
        if self.rates.shape[2] < _LEAST_YEARS:
            raise ValueError(f"a history needs at least {_LEAST_YEARS} years")
        rates = np.minimum(self.rates[:, self.first_age :], MAX_RATE)
        alive = np.cumprod(1 - rates, axis=1) / (1 - rates)
        deaths, years_lived = (alive * rates).sum(axis=0), (alive * (1 - rates / 2)).sum(axis=0)
        band = np.digitize(self.first_age + np.arange(len(deaths)), _BAND_STARTS)
        starts = np.unique(band, return_index=True)[1]
        logs = np.log(np.add.reduceat(deaths, starts) / np.add.reduceat(years_lived, starts))
        by_age, sizes, by_year = np.linalg.svd(logs - logs.mean(axis=1, keepdims=True), full_matrices=False)
        k = by_year[0] * sizes[0] * by_age[:, 0].sum()
        return np.asarray(np.round(k - k[-1], _DECIMALS))


@dataclass(frozen=True)
class LeeCarter:
    """Both sexes share k. Projection starts from the last year's own rates, so that it has no step there."""

    last_rates: Floats
    """(sex, age), male first."""
    slopes: Floats
    """b by (sex, age)."""
    index: Floats
    """k in each year of the history, ending at 0."""
    last_year: int
    walk: Walk

    @classmethod
    def fit(cls, history: History, jumps: str) -> LeeCarter:
        """Each sex and single age gets its b by regression on k. Raises ValueError if that cannot be done."""
        k = history.index()
        walk = fit_walk(np.diff(k), jumps).walk
        ages = np.maximum(np.arange(history.rates.shape[1]), history.first_age)
        centred = k - k.mean()
        slopes = (np.log(monthly_hazards(history.rates[:, ages])) * centred).sum(axis=2) / (centred**2).sum()
        walk.growth(slopes)
        return cls(history.rates[:, :, -1], np.round(slopes, _DECIMALS), k, history.last_year, walk)

    def table(self, is_female: bool) -> MortalityTable:
        """The last year's rates."""
        return MortalityTable(np.empty((0, 0)), self.last_rates[int(is_female)])

    def slope(self, is_female: ArrayLike, age: ArrayLike) -> Floats:
        """b; beyond the history's ages, that of the nearest. The arguments broadcast."""
        ages = np.clip(np.asarray(age, dtype=np.int64), 0, self.slopes.shape[1] - 1)
        return np.asarray(self.slopes[np.asarray(is_female, dtype=np.int64), ages])

    def expected_change(self, is_female: ArrayLike, age: ArrayLike, year: ArrayLike) -> Floats:
        """The expected hazard in a calendar year, over that at the same age in the history's last year."""
        slope, ahead = self.slope(is_female, age), np.asarray(year, dtype=np.int64) - self.last_year
        past = self.index[np.clip(ahead - 1, -len(self.index), -1)]
        return np.asarray(np.exp(slope * past + np.maximum(ahead, 0) * self.walk.growth(slope)))

    def simulate(self, rng: np.random.Generator, years: int, paths: int) -> Floats:
        """(years, paths): how far k has moved after 1, 2, ... years, from any starting year."""
        return np.cumsum(self.walk.steps(rng, (years, paths)), axis=0)
