"""How a curve is fitted to an LE report."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, weighted_sum
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import solve_multiplier
from lifeval.actuarial.mortality.hazards import Hazards, LinearHazards


class Clock(NamedTuple):
    """The time on each report's clock, from 0. It is held in two parts that broadcast, since few fits need the sum."""

    first_month: Ints
    years_later: Ints

    @property
    def month(self) -> Ints:
        return self.first_month + 12 * self.years_later

    @property
    def year(self) -> Ints:
        return self.first_month // 12 + self.years_later


class Fit(Protocol):
    """The fitted curves of a set of reports."""

    @property
    def multiplier(self) -> Floats:
        """Each report's mortality against the table. NaN where no curve fits the report."""

    @property
    def is_yearly(self) -> bool:
        """Whether hazards stay level through each year of a report."""

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> Hazards:
        """Average reports over the first axis, each at the given time on its clock.

        The arguments broadcast. `baseline` is the table's hazard in those months.
        """


@dataclass(frozen=True)
class HazardFit:
    """A multiplier m on the hazard: q' = 1 − (1 − q)^m."""

    multiplier: Floats
    is_yearly: bool = True

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> Hazards:
        excess_weights = weights * (self.multiplier[reports] - 1)
        return LinearHazards(weighted_sum(weights, baseline), weighted_sum(excess_weights, baseline))


@dataclass(frozen=True)
class FitSubset:
    """Some of a fit's reports, numbered afresh."""

    whole: Fit
    reports: Ints

    @cached_property
    def multiplier(self) -> Floats:
        return self.whole.multiplier[self.reports]

    @property
    def is_yearly(self) -> bool:
        return self.whole.is_yearly

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> Hazards:
        return self.whole.blend(self.reports[reports], clock, baseline, weights)


def fit_hazard(baselines: Baselines, le_months: Floats, is_median: Bools, multiplier: Floats) -> HazardFit:
    """Solve for the multiplier wherever there is an LE: an underwriter's own refers to their own table."""
    fitted = np.where(baselines.years > 0, multiplier, np.nan)
    for rows in baselines.blocks(~np.isnan(le_months)):
        fitted[rows] = solve_multiplier(baselines.by_year(rows), le_months[rows], median=is_median[rows])
    return HazardFit(fitted)
