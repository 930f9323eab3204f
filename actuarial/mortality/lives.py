"""Which LE reports speak for each life in a given month, and the curve that blends them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.curve import Curve
from lifeval.actuarial.mortality.fits.fit import Fit
from lifeval.actuarial.mortality.hazards import LEAST_SHARE


@dataclass(frozen=True)
class Reports:
    """Fitted LE reports, sorted by life, underwriter and date. One of weight 0 is never in force."""

    life: Ints
    underwriter: Ints
    start_month: Ints
    weight: Floats
    baselines: Baselines
    fit: Fit
    max_gap_months: int
    least_share: float = LEAST_SHARE

    def first_month(self, lives: int) -> Ints:
        """When each life's first report starts; `NEVER` if it has none."""
        first = np.full(lives, NEVER)
        usable = self.weight > 0
        np.minimum.at(first, self.life[usable], self.start_month[usable])
        return first

    def in_force(self, first_month: Ints) -> Lives:
        """Each underwriter's latest report by each life's first month, less those far behind the newest."""
        chosen = (self.start_month <= first_month[self.life]) & (self.weight > 0)
        same_series = (np.diff(self.life) == 0) & (np.diff(self.underwriter) == 0)
        chosen[:-1] &= ~(same_series & chosen[1:])
        newest = np.zeros(len(first_month), dtype=np.int64)
        np.maximum.at(newest, self.life[chosen], self.start_month[chosen])
        chosen &= self.start_month >= newest[self.life] - self.max_gap_months

        reports = np.flatnonzero(chosen)
        life = self.life[reports]
        count = np.bincount(life, minlength=len(first_month))
        slot = np.arange(len(reports)) - (np.cumsum(count) - count)[life]
        members = np.zeros((count.max(initial=1), len(first_month)), dtype=np.int64)
        weights = np.zeros(members.shape)
        members[:, life[slot == 0]] = reports[slot == 0]
        members[slot, life] = reports
        weights[slot, life] = self.weight[reports] / np.bincount(life, self.weight[reports])[life]
        return Lives(self, first_month, members, weights, count)


@dataclass(frozen=True)
class Lives:
    """Lives, each with the reports in force in its first month."""

    reports: Reports
    first_month: Ints
    members: Ints
    """(slots, lives): the reports. A spare slot repeats the first, with weight 0."""
    weights: Floats
    report_count: Ints

    @property
    def has_report(self) -> Bools:
        return self.report_count > 0

    def years_left(self, lives: Ints) -> Ints:
        """Whole years within which each of these lives is certain to have died."""
        members = self.members[:, lives]
        elapsed = self.first_month[lives] - self.reports.start_month[members]
        months = (12 * self.reports.baselines.years[members] - elapsed).min(axis=0)
        return np.asarray(np.maximum(months, 0) // 12 + 1)

    def curve(self, lives: Ints, years: int) -> Curve:
        """The curve of these lives from their first month. A report ages by reading further along it."""
        slots = self.report_count[lives].max()
        members = self.members[:slots, lives]
        elapsed = self.first_month[lives] - self.reports.start_month[members]
        if self.reports.fit.is_yearly:
            step_start = np.sort(np.vstack([np.zeros_like(lives), -elapsed % 12]), axis=0)
            step_start = step_start[np.diff(step_start, axis=0, append=12).any(axis=1)]
        else:
            step_start = np.broadcast_to(np.arange(12)[:, None], (12, len(lives)))

        # The axes from here on: report, year, step, life.
        reports, weights = members[:, None, None], self.weights[:slots, None, None, lives]
        first_month, year = elapsed[:, None, None] + step_start, np.arange(years)[:, None, None]
        baseline = self.reports.baselines.at(reports, first_month // 12, year)
        steps = self.reports.fit.blend(reports, first_month + 12 * year, baseline, weights)
        years_open = (self.reports.baselines.years[reports] - first_month // 12).min(axis=0)
        return Curve(steps.floored(self.reports.least_share), step_start, year >= years_open)
