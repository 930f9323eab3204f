"""Curves from medical evidence, for reports that give no LE or multiplier. `hazards` is (years, reports)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.fits.fit import Clock, Fit
from lifeval.actuarial.mortality.fits.rate import solve_rate_multiplier
from lifeval.actuarial.mortality.hazards import Hazards
from lifeval.actuarial.mortality.tables import yearly_rates


def hazard_within(hazards: Floats, years: Floats) -> Floats:
    """Minus the log of the chance of surviving so many years."""
    return np.asarray(12 * (hazards * np.clip(years - np.arange(len(hazards))[:, None], 0, 1)).sum(axis=0))


def survival_risk_factor(hazards: Floats, relative_survival: Floats, years: Floats) -> Floats:
    """Aalaei's ρ₁: rates of (1 + ρ)·q give this share of the table's survival over so many years."""
    standard = hazard_within(hazards, years)
    target = standard - np.log(relative_survival)

    def measure(curves: Floats, columns: Ints) -> Floats:
        return hazard_within(curves, years[columns])

    return solve_rate_multiplier(hazards, measure, target, target / standard) - 1


def pursuit_risk_factor(hazards: Floats, death_rate: Floats) -> Floats:
    """Aalaei's ρ₂: with the pursuit, the chance of dying in the first year is `death_rate`."""
    return np.asarray(death_rate / yearly_rates(hazards[0]) - 1)


def extra_hazard(survival: ArrayLike, ratio: ArrayLike, years: ArrayLike) -> Floats:
    """Brockett's: the constant monthly hazard that, added to the table's, multiplies deaths by `ratio`.

    `survival` is the table's over those years, averaged over the lives exposed. NaN where more than all would die.
    """
    impaired = 1 - np.asarray(ratio) * (1 - np.asarray(survival))
    return np.asarray(np.log(survival / np.where(impaired > 0, impaired, np.nan)) / (12 * np.asarray(years)))


@dataclass(frozen=True)
class EvidenceFit:
    """A fit in which some reports are at the table, with an excess hazard of their own on top."""

    base: Fit
    excess: Floats
    """(years, curves). The last year is 0, as is the whole of the first curve."""
    curve: Ints
    multiplier: Floats

    @property
    def is_yearly(self) -> bool:
        return self.base.is_yearly

    def blend(self, reports: Ints, clock: Clock, baseline: Floats, weights: Floats) -> Hazards:
        excess = self.excess[np.minimum(clock.year, len(self.excess) - 1), self.curve[reports]]
        return self.base.blend(reports, clock, baseline, weights).plus(excess, weights)
