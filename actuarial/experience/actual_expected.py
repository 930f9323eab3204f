"""Deaths and months of life, actual and expected, in a form that can be added up by any grouping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints, accumulate
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.experience.exposure import Spell, spells, studied_blocks
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.mortality.lives import Lives


class Figures(NamedTuple):
    """Arrays of one shape, lives last. Expected deaths are of the months begun alive; months, dead or not."""

    deaths: Floats
    months: Floats
    original_deaths: Floats
    original_months: Floats
    adjusted_deaths: Floats
    adjusted_months: Floats
    unreported_deaths: Floats
    """The part of `original_deaths` that would not have been reported yet."""
    unreported_months: Floats
    """The months that would count as lived only because those deaths are unreported."""


@dataclass(frozen=True)
class MonthlyExperience:
    """A block of lives, followed month by month from each one's first."""

    lives: Lives
    rows: Ints
    adjustment: Adjustment
    window: Ints
    until_death: Ints
    running: Floats
    """(months + 1, figures, lives): running totals of all the figures but the first two."""
    counted: Ints | None
    """(months + 1, lives): a running total of the months that are not left out. None if none is."""
    death_weight: Floats | float = 1.0

    def weighted(self, by_month: Floats, at_death: Floats) -> "MonthlyExperience":
        """With each month's figures, and each death, multiplied by an amount. `by_month` is (months, lives)."""
        running = np.zeros_like(self.running)
        np.multiply(np.diff(self.running, axis=0), by_month[:, None], out=running[1:])
        accumulate(np.add, running)
        return replace(self, running=running, death_weight=at_death)

    @cached_property
    def totals(self) -> Figures:
        return Figures(*self._up_to(self.window[None])[:, 0])

    def by_year(self, elapsed: Ints) -> tuple[Ints, Figures]:
        """(years, lives): the years of a clock that had run for `elapsed` months at entry, and their figures."""
        years = np.arange(len(self.running) // 12 + 2)[:, None]
        edges = np.clip(12 * years - elapsed % 12, 0, self.window)
        return elapsed // 12 + years[:-1], Figures(*np.diff(self._up_to(edges), axis=1))

    def by_report(self) -> Figures:
        """(slots, lives): actuals split by the blend's weights; the expected, by weight × the report's own."""
        weights = self.lives.weights[:, self.rows]
        own = np.ones((4, *weights.shape))
        for slot, weight in enumerate(weights):
            if (blended := np.flatnonzero((weight > 0) & (weight < 1))).size:
                own[:, slot, blended] = self._expected_alone(slot, blended)
        # Where no report expects anything, the weights alone decide.
        parts = weights * np.where((weights * own).sum(axis=1, keepdims=True) > 0, own, 1)
        shares = [weights, weights, *(parts / parts.sum(axis=1, keepdims=True)), weights, weights]
        return Figures(*(total * share for total, share in zip(self.totals, shares, strict=True)))

    def _up_to(self, months: Ints) -> Floats:
        """(figures, points, lives): the totals of each life's first `months` months."""
        _, figures, lives = self.running.shape
        cells = months * (figures * lives) + np.arange(figures * lives).reshape(figures, 1, lives)
        died, lived = months > self.until_death, np.minimum(months, self.until_death)
        lived = lived if self.counted is None else self.counted[lived, np.arange(lives)]
        actual = [died * self.death_weight, lived + died / 2]
        return np.concatenate([actual, np.take(self.running, cells)])

    def _expected_alone(self, slot: int, columns: Ints) -> list[Floats]:
        """The hazard borne and the months expected on one report, as issued and then adjusted."""
        rows, window = self.rows[columns], self.window[columns]
        one = np.ones(len(rows), dtype=np.int64)
        alone = self.lives.reports.alone(self.lives.members[slot, rows], self.lives.first_month[rows])
        curve = alone.curve(np.arange(len(rows)), years=len(self.running) // 12)
        shape = self.adjustment.shape
        adjusted = alone.shaped(shape).curve(np.arange(len(rows)), curve.years) if shape else curve
        whole = curve.months_in_steps(window).reshape(-1, len(rows))
        began_alive = curve.months_in_steps(np.minimum(window, self.until_death[columns] + 1)).reshape(whole.shape)
        expected = []
        for hazards in (curve.steps.at(1), adjusted.steps.at(self.adjustment.alpha)):
            hazard = np.maximum(hazards.reshape(whole.shape), 1e-100)
            dying = -np.expm1(-hazard * whole)
            alive = np.vstack([one, 1 - dying[:-1]])
            accumulate(np.multiply, alive)
            expected += [(hazard * began_alive).sum(axis=0), (alive * dying / hazard).sum(axis=0)]
        return expected


def monthly_experience(
    lives: Lives,
    later: Sequence[Lives],
    last_month: Ints,
    death_month: Ints,
    adjustment: Adjustment,
    unreported: Unreported,
    left_out: Sequence[int] = (),
) -> Iterator[MonthlyExperience]:
    """The original basis is `lives` at α = 1. The adjusted one gives way to the `later` reports."""
    alpha, shape = adjustment.alpha, adjustment.shape
    later = [each.shaped(shape) for each in later]
    for rows in studied_blocks(lives, last_month, death_month):
        (original,) = spells([lives], rows, last_month, death_month)
        until_death = death_month[rows] - original.first_month
        (shaped,) = spells([lives.shaped(shape)], rows, last_month, death_month) if shape else (original,)
        as_issued, adjusted = _death_rates(original, 1), _death_rates(shaped, alpha)
        month = np.arange(len(as_issued))[:, None]
        for spell in spells(later, rows, last_month, death_month):
            step, column = np.nonzero(month < spell.months)
            offset = spell.first_month - original.first_month[spell.columns]
            adjusted[offset[column] + step, spell.columns[column]] = _death_rates(spell, alpha)[step, column]

        running = np.zeros((len(month) + 1, len(Figures._fields) - 2, len(rows)))
        monthly, began_alive = running[1:].swapaxes(0, 1), month <= until_death
        counts = ~np.isin(original.first_month + month, left_out) if len(left_out) else np.True_
        for rates, (deaths, months) in ((as_issued, monthly[0:2]), (adjusted, monthly[2:4])):
            rates *= counts
            np.multiply(rates, began_alive, out=deaths)
            alive = np.ones((len(month) + 1, len(rows)))
            np.subtract(1, rates, out=alive[1:])
            accumulate(np.multiply, alive)
            np.add(alive[:-1], alive[1:], out=months)
            months *= counts / 2
        # Earlier months' deaths are all in.
        since = np.clip(unreported.month + 1 - len(unreported.shares) - original.first_month.max(), 0, len(month) - 1)
        shares = unreported.share_in(original.first_month + month[since:])
        missing = np.multiply(monthly[0, since:], shares, out=monthly[4, since:])
        gone = missing.copy()
        accumulate(np.add, gone)
        np.multiply(gone - missing / 2, (began_alive & counts)[since:], out=monthly[5, since:])
        accumulate(np.add, running)
        counted = np.pad(np.cumsum(counts, axis=0, dtype=np.int64), ((1, 0), (0, 0))) if len(left_out) else None
        yield MonthlyExperience(lives, rows, adjustment, original.months, until_death, running, counted)


def _death_rates(spell: Spell, alpha: float) -> Floats:
    return spell.curve.by_month(-np.expm1(-spell.curve.steps.at(alpha)))
