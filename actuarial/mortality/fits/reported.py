"""What LE reports say of their lives."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import mean_le, solve_multiplier


@dataclass(frozen=True)
class ReportedFigures:
    """One element a report, NaN where it is silent. Times are months from the start of its clock."""

    multiplier: Floats
    mean: Floats
    median: Floats
    deviation: Floats
    survival_months: Floats
    survival_probability: Floats
    dead_by_median: Floats | None = None
    """Where `median` stands for another percentile, the share that have died by then. None is a half for all."""

    @property
    def dead_share(self) -> Floats:
        return np.full(len(self.mean), 0.5) if self.dead_by_median is None else self.dead_by_median

    @property
    def to_median(self) -> Floats:
        """The multiplier on a hazard that makes its median what that percentile was."""
        return np.where(self.is_median & (self.dead_share != 0.5), np.log(0.5) / np.log1p(-self.dead_share), 1.0)

    @property
    def le_facts(self) -> tuple[Floats, Bools, Floats]:
        """All that a curve with one parameter depends on, besides the table."""
        return self.le_months, self.is_median, self.to_median

    def on_hazard(self, table: Floats) -> Floats:
        """The multiplier on the table's hazards that meets each LE."""
        return solve_multiplier(table, self.le_months, median=self.is_median) / self.to_median

    @property
    def le_months(self) -> Floats:
        """The one LE that a curve with one parameter is fitted to: the mean, or else the median."""
        return np.where(self.is_median, self.median, self.mean)

    @property
    def is_median(self) -> Bools:
        return np.isnan(self.mean)

    def of(self, rows: Ints) -> ReportedFigures:
        """A copy of these reports."""
        return ReportedFigures(**{name: values[rows] for name, values in vars(self).items() if values is not None})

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
