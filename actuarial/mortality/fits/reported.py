"""What LE reports say of their lives."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import mean_le


@dataclass(frozen=True)
class ReportedFigures:
    """One element a report, NaN where it is silent. Times are months from the start of its clock."""

    multiplier: Floats
    mean: Floats
    median: Floats
    deviation: Floats
    survival_months: Floats
    survival_probability: Floats

    @property
    def le_months(self) -> Floats:
        """The one LE that a curve with one parameter is fitted to: the mean, or else the median."""
        return np.where(self.is_median, self.median, self.mean)

    @property
    def is_median(self) -> Bools:
        return np.isnan(self.mean)

    def of(self, rows: Ints) -> ReportedFigures:
        """A copy of these reports."""
        return ReportedFigures(**{name: values[rows] for name, values in vars(self).items()})

    def with_mean_from_multiplier(self, baselines: Baselines, where: Bools) -> ReportedFigures:
        """For fits that have no multiplier: it stands for the mean LE that it gives on the hazard."""
        mean = self.mean.copy()
        for rows in baselines.blocks(where & ~np.isnan(self.multiplier)):
            mean[rows] = mean_le(baselines.by_year(rows), self.multiplier[rows])
        return replace(self, mean=mean)


def distinct(baselines: Baselines, where: Bools, *facts: Floats | Bools) -> tuple[Bools, Ints]:
    """Many reports say the same of the same baseline, and need solving only once.

    Gives a mask of one report of each kind among `where`, and for every report, the one that stands for it.
    """
    rows = np.flatnonzero(where)
    keys = np.array([baselines.column[rows], *(np.nan_to_num(fact[rows], nan=-1) for fact in facts)])
    order = np.lexsort(keys)
    is_first = np.diff(keys[:, order], axis=1, prepend=-2).any(axis=0)
    stand_in = np.arange(len(where))
    stand_in[rows[order]] = rows[order[is_first]][np.cumsum(is_first) - 1]
    return where & (stand_in == np.arange(len(where))), stand_in
