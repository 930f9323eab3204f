"""Which LE reports speak for each life in a given month, and the curve that blends them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints, blocks, weighted_sum
from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.curve import Curve
from lifeval.actuarial.mortality.fits.fit import Clock, Fit
from lifeval.actuarial.mortality.hazards import LEAST_SHARE, LinearHazards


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
    blend: Callable[[Lives], Lives] | None = None
    """What becomes of lives on the average of their reports' hazards."""

    @classmethod
    def one_each(cls, start_month: Ints, baselines: Baselines, fit: Fit) -> Reports:
        """Each on a life of its own."""
        count = len(start_month)
        return cls(np.arange(count), np.zeros_like(start_month), start_month, np.ones(count), baselines, fit, 0)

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

        lives = self.averaged(np.flatnonzero(chosen), first_month)
        return self.blend(lives) if self.blend else lives

    def alone(self, reports: Ints, first_month: Ints) -> Lives:
        """As if each of these reports were the only one on a life of its own."""
        return Lives(
            self, first_month, reports[None], np.ones((1, len(reports))), np.ones(len(reports), dtype=np.int64)
        )

    def averaged(self, reports: Ints, first_month: Ints) -> Lives:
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
    scale: Floats | None = None
    """On each life's hazard as issued. The table stays as it is, so this changes the excess."""
    shape: Shape | None = None

    def shaped(self, shape: Shape | None) -> Lives:
        return self if shape == self.shape else replace(self, shape=shape)

    @property
    def has_report(self) -> Bools:
        return self.report_count > 0

    def years_left(self, lives: Ints) -> Ints:
        """Whole years within which each of these lives is certain to have died."""
        members = self.members.take(lives, axis=1)
        elapsed = self.first_month[lives] - self.reports.start_month[members]
        months = (12 * self.reports.baselines.years[members] - elapsed).min(axis=0)
        return np.asarray(np.maximum(months, 0) // 12 + 1)

    def mean_les(self, lives: Ints) -> Floats:
        """From each one's first month, at α = 1."""
        months, years = np.empty(len(lives)), self.years_left(lives)
        for block in blocks(years):
            curve = self.curve(lives[block], years[block].max())
            months[block] = curve.annuities([1], v=1, income=np.ones((1, 1)), outgo=np.zeros((1, 1)))[0] - 0.5
        return months

    def curve(self, lives: Ints, years: int) -> Curve:
        """The curve of these lives from their first month. A report ages by reading further along it."""
        step_start, reports, clock, baseline, weights = self._steps(lives, years)
        first_year = clock.first_month // 12
        if self.shape is None and self.scale is None:
            steps = self.reports.fit.blend(reports, clock, baseline, weights)
        else:
            shape = self.shape or Shape()
            excess = self._excess(lives, reports, clock, baseline, weights * np.exp(-shape.wear_off * first_year))
            excess *= shape.level * np.exp(-shape.wear_off * clock.years_later)
            steps = LinearHazards(weighted_sum(shape.level * weights, baseline), excess)
        years_open = (self.reports.baselines.years[reports] - first_year).min(axis=(0, 1))
        return Curve(steps.floored(self.reports.least_share), step_start, years_open, years)

    def parts(self, lives: Ints, years: int) -> tuple[Floats, Floats, Ints]:
        """For each step of that curve: the table's hazard, and by report, the weighted excess and its clock's year."""
        _, reports, clock, baseline, weights = self._steps(lives, years)
        excess = [
            self._excess(
                lives, reports[one], Clock(clock.first_month[one], clock.years_later), baseline[one], weights[one]
            )
            for one in (slice(slot, slot + 1) for slot in range(len(reports)))
        ]
        return weighted_sum(weights, baseline), np.array(excess), clock.year

    def _steps(self, lives: Ints, years: int) -> tuple[Ints, Ints, Clock, Floats, Floats]:
        """When in the year each step starts. Then, by report, year, step and life, the arguments of `Fit.blend`."""
        slots = self.report_count[lives].max()
        # Unlike indexing, `take` keeps each slot's lives contiguous, and so too in all that is made from them.
        members, weights = self.members[:slots].take(lives, axis=1), self.weights[:slots].take(lives, axis=1)
        elapsed = self.first_month[lives] - self.reports.start_month[members]
        if self.reports.fit.is_yearly:
            anniversary = -elapsed % 12
            step_start = np.vstack([np.zeros_like(lives), np.sort(anniversary, axis=0) if slots > 1 else anniversary])
            step_start = step_start[np.append((step_start[:-1] < step_start[1:]).any(axis=1), True)]
        else:
            step_start = np.broadcast_to(np.arange(12)[:, None], (12, len(lives)))
        first_month = elapsed[:, None] + step_start
        baseline = self.reports.baselines.onward(members[:, None], first_month // 12, years).swapaxes(0, 1)
        clock = Clock(first_month[:, None], np.arange(years)[:, None, None])
        return step_start, members[:, None, None], clock, baseline, weights[:, None, None]

    def _excess(self, lives: Ints, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> Floats:
        hazards = self.reports.fit.blend(reports, clock, baseline, weights)
        if self.scale is None and isinstance(hazards, LinearHazards):
            return hazards.excess
        return hazards.at(1) * (1 if self.scale is None else self.scale[lives]) - hazards.at(0)
