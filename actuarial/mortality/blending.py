"""The ways of making one curve of a life's several reports, besides averaging their hazards."""

from dataclasses import dataclass, replace

import numpy as np

from lifeval.actuarial.arrays import NEVER, Floats, Ints, blocks
from lifeval.actuarial.mortality.le_scale import scale_for_le
from lifeval.actuarial.mortality.lives import Lives


def reports_les(lives: Lives) -> tuple[Ints, Floats]:
    """The lives that have several reports, and as (slots, those lives), each report's remaining mean LE as issued.

    A spare slot is NaN.
    """
    several = np.flatnonzero((lives.report_count > 1) & (lives.first_month < NEVER))
    slot, column = np.nonzero(lives.weights[:, several])
    alone = lives.reports.alone(lives.members[slot, several[column]], lives.first_month[several[column]])
    les = np.full((len(lives.members), len(several)), np.nan)
    les[slot, column] = alone.mean_les(np.arange(len(slot)))
    return several, les


def to_mean_le(lives: Lives) -> Lives:
    """The averaged hazard, scaled to give the weighted mean of the reports' remaining LEs."""
    several, les = reports_les(lives)
    target, scale = np.nansum(les * lives.weights[:, several], axis=0), np.ones(len(lives.first_month))
    years = lives.years_left(several)
    for block in blocks(years):
        hazards = lives.curve(several[block], years[block].max()).hazards(1)
        scale[several[block]] = scale_for_le(hazards, target[block])
    return replace(lives, scale=scale) if len(several) else lives


def longest(lives: Lives) -> Lives:
    """The report with the longest remaining LE."""
    several, les = reports_les(lives)
    rank = np.zeros(lives.members.shape)
    rank[:, several] = np.nan_to_num(les)
    return _highest(lives, rank)


@dataclass(frozen=True)
class Preferring:
    """The report of the highest rank. Equals are averaged."""

    rank: Floats
    """One element a report."""

    def __call__(self, lives: Lives) -> Lives:
        return _highest(lives, np.append(self.rank, 0)[lives.members])


def _highest(lives: Lives, rank: Floats) -> Lives:
    ranks = np.where(lives.weights > 0, rank, -np.inf)
    best = lives.members[(lives.weights > 0) & (ranks == ranks.max(axis=0))]
    return lives.reports.averaged(np.sort(best), lives.first_month)
