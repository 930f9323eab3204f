"""What a fund has seen of its lives: the hazard that each was exposed to, and who died."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints, blocks
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.mortality.curve import Curve
from lifeval.actuarial.mortality.hazards import LinearHazards, Pool
from lifeval.actuarial.mortality.lives import Lives


@dataclass(frozen=True)
class TotalHazard:
    """Each studied life's hazard over some of its months, as a function of α."""

    pools: Sequence[Pool]
    life: Ints
    """The pools have one element for each spell on one set of reports, and this is whose it is."""

    def at(self, alpha: float) -> Floats:
        return self.by_life(self.by_spell(alpha))

    def by_spell(self, alpha: float) -> Floats:
        return np.concatenate([np.empty(0), *(pool.at(alpha) for pool in self.pools)])

    def derivatives(self, alpha: float) -> Floats:
        """(2, lives): the first and second derivatives in α."""
        both = np.hstack([np.empty((2, 0)), *(pool.derivatives(alpha) for pool in self.pools)])
        return np.stack([self.by_life(each) for each in both])

    def total(self, alpha: float) -> float:
        """Over all the lives."""
        return sum(float((pool.cells.at(alpha) * pool.months).sum()) for pool in self._overall)

    def total_derivatives(self, alpha: float) -> Floats:
        sums = [[(each * pool.months).sum() for each in pool.cells.derivatives(alpha)] for pool in self._overall]
        return np.asarray(np.reshape(sums, (-1, 2)).sum(axis=0))

    def by_life(self, values: Floats) -> Floats:
        return np.bincount(self.life, values).astype(np.float64, copy=False)

    @cached_property
    def _overall(self) -> list[Pool]:
        return [pool.as_one_life() for pool in self.pools]


@dataclass(frozen=True)
class Exposure:
    """One element for each life in the study."""

    life: Ints
    died: Bools
    expected_deaths: Floats
    """Σ (1 − e^−hazard) over the months that the life began alive, at the α that it was measured at."""
    window: TotalHazard
    """The whole window, dead or not."""
    survived: TotalHazard
    death_month: TotalHazard
    """It has elements only for those who died."""
    superseded: TotalHazard
    """The rest of the window, on reports that later ones replaced. It has no pools if none did."""

    @property
    def deaths(self) -> int:
        return int(self.died.sum())

    @cached_property
    def has_one_peak(self) -> bool:
        """Whether the likelihood is concave in α. A death on a hazard that can reach its floor puts a kink in it."""
        fatal = [pool.cells for pool in self.death_month.pools]
        return all(
            isinstance(cells, LinearHazards) and (cells.floor is None or not cells.reaches_floor.any())
            for cells in fatal
        )

    @cached_property
    def depends_on_alpha(self) -> bool:
        """False with no exposure, or where every report agrees with the table."""
        return not np.allclose(self.window.at(0), self.window.at(1), rtol=1e-9, atol=0)

    def death_probabilities(self, alpha: float) -> Floats:
        """Each life's chance of dying within its whole window.

        New reports add their chance of death in the rest of the window, less that of those they replace. Joining
        the hazards end to end would be biased, since only the living get new reports.
        """
        chances = -np.expm1(-self.window.by_spell(alpha))
        if self.superseded.pools:
            chances *= np.exp(-self.superseded.by_spell(alpha))
        return np.minimum(self.window.by_life(chances), 1)


@dataclass(frozen=True)
class Spell:
    """Some of a block's lives, over the months in which one set of reports speaks for each."""

    columns: Ints
    """Which of the block's lives."""
    first_month: Ints
    months: Ints
    months_left: Ints
    """To the end of the window, which the curve reaches."""
    lives: Lives
    curve: Curve


def later_reports(lives: Lives) -> list[Lives]:
    """The lives at their first change of reports, at their second, and so on; `NEVER` once they have no more."""
    reports, month, changes = lives.reports, lives.first_month, []
    while (is_later := (reports.weight > 0) & (reports.start_month > month[reports.life])).any():
        month = np.full(len(month), NEVER)
        np.minimum.at(month, reports.life[is_later], reports.start_month[is_later])
        changes.append(reports.in_force(month))
    return changes


def studied_blocks(lives: Lives, last_month: Ints, death_month: Ints) -> Iterator[Ints]:
    """A life with no report, an empty window or a death before its window is left out."""
    window = last_month - lives.first_month + 1
    studied = np.flatnonzero(lives.has_report & (window > 0) & (death_month >= lives.first_month))
    return (studied[block] for block in blocks(window[studied]))


def spells(stages: Sequence[Lives], rows: Ints, last_month: Ints, death_month: Ints) -> Iterator[Spell]:
    """Split the windows of these lives where each stage takes over. A report made after a death never does."""
    heeded_until, stop = np.minimum(last_month, death_month)[rows], last_month[rows] + 1
    starts = [np.where(each.first_month[rows] <= heeded_until, each.first_month[rows], stop) for each in stages]
    for stage, (start, end) in zip(stages, pairwise([*starts, stop]), strict=True):
        if (columns := np.flatnonzero(start < end)).size:
            months_left = (stop - start)[columns]
            curve = stage.curve(rows[columns], years=-(-months_left.max() // 12))
            yield Spell(columns, start[columns], (end - start)[columns], months_left, stage, curve)


def measure_exposure(
    lives: Lives,
    last_month: Ints,
    death_month: Ints,
    later: Sequence[Lives] = (),
    unreported: Unreported | None = None,
    *,
    alpha: float = 1,
) -> Exposure:
    """Follow each life from its first month to `last_month`. `death_month` is `NEVER` for the living.

    With `later`, each month is measured on the reports then in force. With `unreported`, a month counts by the
    part of its deaths that would be known by now, so that silence about it is not taken for survival.
    """
    life, owners, expected = np.empty(0, dtype=np.int64), [np.empty(0, dtype=np.int64)], [np.empty(0)]
    whole, survived, fatal, superseded, dying = [], [], [], [], [np.empty(0, dtype=np.bool_)]
    for rows in studied_blocks(lives, last_month, death_month):
        for spell in spells([lives, *later], rows, last_month, death_month):
            curve, until_death = spell.curve, death_month[rows[spell.columns]] - spell.first_month
            outlived = curve.months_in_steps(np.minimum(spell.months, until_death))
            began_alive = curve.months_in_steps(np.minimum(spell.months, until_death + 1))
            owners.append(len(life) + spell.columns)
            expected.append(
                (-np.expm1(-curve.steps.at(alpha)) * counted(spell, began_alive, unreported)).sum(axis=(0, 1))
            )
            in_spell = counted(spell, curve.months_in_steps(spell.months), unreported)
            whole.append(curve.steps.pooled(in_spell))
            survived.append(curve.steps.pooled(counted(spell, outlived, unreported)))
            dying.append(until_death < spell.months)
            fatal.append(curve.steps.pooled(began_alive - outlived).of(dying[-1]))
            if later:
                in_window = counted(spell, curve.months_in_steps(spell.months_left), unreported)
                superseded.append(curve.steps.pooled(in_window - in_spell))
        life = np.append(life, rows)
    owner, died = np.concatenate(owners), death_month[life] <= last_month[life]
    return Exposure(
        life=life,
        died=died,
        expected_deaths=np.bincount(owner, np.concatenate(expected)).astype(np.float64, copy=False),
        window=TotalHazard(_joined(whole), owner),
        survived=TotalHazard(_joined(survived), owner),
        death_month=TotalHazard(_joined(fatal), (np.cumsum(died) - 1)[owner[np.concatenate(dying)]]),
        superseded=TotalHazard(_joined(superseded), owner),
    )


def _joined(pools: list[Pool]) -> list[Pool]:
    """Linear ones end to end, since a search for α evaluates them many times."""
    cells = [pool.cells for pool in pools if isinstance(pool.cells, LinearHazards)]
    if len(cells) < max(len(pools), 2):
        return pools
    floors = [np.zeros_like(each.excess) if each.floor is None else each.floor for each in cells]
    joined = LinearHazards(
        np.concatenate([each.baseline for each in cells]),
        np.concatenate([each.excess for each in cells]),
        None if all(each.floor is None for each in cells) else np.concatenate(floors),
    )
    firsts = np.cumsum([0, *(pool.lives for pool in pools)])
    life = np.concatenate([pool.life + first for pool, first in zip(pools, firsts, strict=False)])
    return [Pool(joined, np.concatenate([pool.months for pool in pools]), life, int(firsts[-1]))]


def counted(spell: Spell, months: Ints, unreported: Unreported | None) -> Ints | Floats:
    """The months in each step, less the part whose deaths are not counted. A pool only weights its cells by them."""
    if unreported is None:
        return months
    step_start = spell.first_month + 12 * np.arange(len(months))[:, None, None] + spell.curve.step_start
    return unreported.reported_months(step_start, months)
