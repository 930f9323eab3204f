"""Bringing a table's rates to a later calendar year."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.longevity.lee_carter import LeeCarter
from lifeval.actuarial.mortality.tables import monthly_hazards, yearly_rates


class Improvement(Protocol):
    def applied(self, rates: Floats, age: Ints, year: Ints) -> Floats:
        """The table's rates at these ages, as they are expected to be in these calendar years."""


@dataclass(frozen=True)
class FlatImprovement:
    rate: float
    since: int

    def applied(self, rates: Floats, age: Ints, year: Ints) -> Floats:
        return rates * (1 - self.rate) ** np.maximum(year - self.since, 0)


@dataclass(frozen=True)
class ScaleImprovement:
    """The SOA's rule: q(age, year) = q(age, year − 1) × (1 − scale(age, year)). The scale's edges run on."""

    scale: Floats
    """(ages, years)."""
    first_year: int
    since: int

    def applied(self, rates: Floats, age: Ints, year: Ints) -> Floats:
        ages, years = self.scale.shape
        passed = np.arange(self.since + 1, year.max() + 1)
        falls = self.scale[np.minimum(age, ages - 1)[:, None], np.clip(passed - self.first_year, 0, years - 1)]
        return np.asarray(rates * np.prod(1 - falls, axis=1, where=passed <= year[:, None]))


@dataclass(frozen=True)
class LeeCarterImprovement:
    """The hazard moves as the model's expected hazard does."""

    model: LeeCarter
    is_female: bool
    since: int | None
    """None if the table is the model's own, which then also goes back in time."""

    def applied(self, rates: Floats, age: Ints, year: Ints) -> Floats:
        if self.since is None:
            change = self.model.expected_change(self.is_female, age, year)
        else:
            change = self.model.expected_change(self.is_female, age, np.maximum(year, self.since))
            change /= self.model.expected_change(self.is_female, age, self.since)
        return yearly_rates(monthly_hazards(rates) * change)
