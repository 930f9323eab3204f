"""Hazards as a function of α, the scale on the underwriter's excess over the table."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints

MAX_ALPHA = 5.0
CERTAIN_HAZARD = 1e9
"""Stands in for an infinite hazard, however it is scaled."""
LEAST_SHARE = 0.5
"""No α takes a hazard below this share of the lesser of the table's and the reports'."""


class Hazards(Protocol):
    """An array of monthly hazards, lives last, that depends on α. It need not be linear."""

    def at(self, alpha: float) -> Floats:
        """A new array, which the caller may overwrite."""

    def derivatives(self, alpha: float) -> tuple[Floats, Floats]:
        """The first and second derivatives in α."""

    def plus(self, excess: Floats, weights: Floats) -> Hazards:
        """With a further excess for each report, on the first axis. `weights` are those that blended them."""

    def floored(self, share: float) -> Hazards:
        """Never below this share of the lesser of the hazards at α = 0 and α = 1."""

    def pooled(self, months: Ints | Floats) -> Pool:
        """Each life's hazard over some months. `months` says how many are spent in each cell."""


@dataclass(frozen=True)
class Pool:
    """Each life's total hazard over a period, kept in as few cells as evaluating it at any α allows."""

    cells: Hazards
    months: Floats
    life: Ints
    lives: int

    def at(self, alpha: float) -> Floats:
        return self._by_life(self.cells.at(alpha))

    def derivatives(self, alpha: float) -> tuple[Floats, Floats]:
        slope, curvature = self.cells.derivatives(alpha)
        return self._by_life(slope), self._by_life(curvature)

    def of(self, chosen: Bools) -> Pool:
        """For just these lives, who must have all the cells."""
        return Pool(self.cells, self.months, (np.cumsum(chosen) - 1)[self.life], int(chosen.sum()))

    def as_one_life(self) -> Pool:
        """With all the lives added together, which leaves few cells if they are linear."""
        if isinstance(cells := self.cells, LinearHazards):
            floor = None if cells.floor is None else cells.floor[:, None]
            return LinearHazards(cells.baseline[:, None], cells.excess[:, None], floor).pooled(self.months[:, None])
        return Pool(cells, self.months, np.zeros_like(self.life), 1)

    def _by_life(self, values: Floats) -> Floats:
        return np.bincount(self.life, values * self.months, self.lives).astype(np.float64, copy=False)


@dataclass(frozen=True)
class LinearHazards:
    """max(floor, baseline + α·excess): α = 1 is the reports as issued, α = 0 the table."""

    baseline: Floats
    excess: Floats
    floor: Floats | None = None
    """None is 0."""

    def at(self, alpha: float) -> Floats:
        hazards = alpha * self.excess
        hazards += self.baseline
        return hazards if alpha >= 0 and self._only_rises else np.maximum(hazards, self._least, out=hazards)

    def derivatives(self, alpha: float) -> tuple[Floats, Floats]:
        return self.excess * (self.at(alpha) > self._least), np.zeros_like(self.excess)

    def plus(self, excess: Floats, weights: Floats) -> LinearHazards:
        return LinearHazards(self.baseline, self.excess + (weights * excess).sum(axis=0))

    def floored(self, share: float) -> LinearHazards:
        if not share or self._only_rises:
            return self
        return replace(self, floor=share * (self.baseline + np.minimum(self.excess, 0)))

    @cached_property
    def reaches_floor(self) -> Bools:
        return self.baseline + MAX_ALPHA * self.excess < self._least

    @cached_property
    def _only_rises(self) -> bool:
        return bool(self.excess.min(initial=0) >= 0)

    @property
    def _least(self) -> Floats | float:
        return 0 if self.floor is None else self.floor

    def pooled(self, months: Ints | Floats) -> Pool:
        # Cells that never reach the floor add up, so most lives need only one.
        lives, apart = months.shape[-1], np.flatnonzero(self.reaches_floor & (months > 0))
        months = months.astype(np.float64, copy=False)

        def merged(values: Floats) -> Floats:
            totals = values * months
            own = totals.take(apart)
            totals.put(apart, 0)
            return np.concatenate([totals.reshape(-1, lives).sum(axis=0), own])

        life = np.concatenate([np.arange(lives), apart % lives])
        baseline, excess = merged(self.baseline), merged(self.excess)
        used = np.flatnonzero((baseline != 0) | (excess != 0))
        floor = None if self.floor is None else merged(self.floor)[used]
        return Pool(LinearHazards(baseline[used], excess[used], floor), np.ones(len(used)), life[used], lives)
