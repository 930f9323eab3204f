"""What a fund has seen of its lives: the hazard that each was exposed to, and who died."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks
from lifeval.actuarial.hazards import Pool
from lifeval.actuarial.lives import Lives


@dataclass(frozen=True)
class TotalHazard:
    """Each studied life's hazard over some of its months, as a function of α."""

    pools: Sequence[Pool]

    def at(self, alpha: float) -> Floats:
        return np.concatenate([np.empty(0), *(pool.at(alpha) for pool in self.pools)])

    def derivatives(self, alpha: float) -> Floats:
        """(2, lives): the first and second derivatives in α."""
        return np.hstack([np.empty((2, 0)), *(pool.derivatives(alpha) for pool in self.pools)])


@dataclass(frozen=True)
class Exposure:
    """One element for each life in the study."""

    life: Ints
    died: Bools
    expected_deaths: Floats
    """Σ (1 − e^−hazard) at α = 1 over the months that the life began alive."""
    window: TotalHazard
    """The whole window, dead or not."""
    survived: TotalHazard
    death_month: TotalHazard

    @property
    def deaths(self) -> int:
        return int(self.died.sum())

    @property
    def depends_on_alpha(self) -> bool:
        """False with no exposure, or where every report agrees with the table."""
        return not np.allclose(self.window.at(0), self.window.at(1), rtol=1e-9, atol=0)

    def death_probabilities(self, alpha: float) -> Floats:
        """Each life's chance of dying within its whole window."""
        return -np.expm1(-self.window.at(alpha))


def measure_exposure(lives: Lives, last_month: Ints, death_month: Ints) -> Exposure:
    """Follow each life from its first month to `last_month`. `death_month` is `NEVER` for the living.

    A life with no report, an empty window or a death before its window is left out.
    """
    window = last_month - lives.first_month + 1
    until_death = death_month - lives.first_month
    studied = np.flatnonzero(lives.has_report & (window > 0) & (until_death >= 0))
    order, expected = [np.empty(0, dtype=np.int64)], [np.empty(0)]
    whole, survived, fatal = [], [], []
    for block in blocks(window[studied]):
        rows = studied[block]
        curve = lives.curve(rows, years=-(-window[rows].max() // 12))
        outlived = curve.months_in_steps(np.minimum(window[rows], until_death[rows]))
        began_alive = curve.months_in_steps(np.minimum(window[rows], until_death[rows] + 1))
        order.append(rows)
        expected.append((-np.expm1(-curve.steps.at(1)) * began_alive).sum(axis=(0, 1)))
        whole.append(curve.steps.pooled(curve.months_in_steps(window[rows])))
        survived.append(curve.steps.pooled(outlived))
        fatal.append(curve.steps.pooled(began_alive - outlived))
    life = np.concatenate(order)
    return Exposure(
        life=life,
        died=until_death[life] < window[life],
        expected_deaths=np.concatenate(expected),
        window=TotalHazard(whole),
        survived=TotalHazard(survived),
        death_month=TotalHazard(fatal),
    )
