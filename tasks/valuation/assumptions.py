"""The settings and table rates that a valuation is made on. A snapshot keeps both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines, Basis
from lifeval.actuarial.mortality.fits.fit import Fit
from lifeval.actuarial.mortality.lives import Reports
from lifeval.actuarial.mortality.longevity.improvement import (
    FlatImprovement,
    Improvement,
    LeeCarterImprovement,
    ScaleImprovement,
)
from lifeval.actuarial.mortality.longevity.lee_carter import LeeCarter
from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.schemas.settings import Method
from lifeval.schemas.settings.mortality import CLASSES, LEE_CARTER
from lifeval.tasks.records.lee_carter import lee_carter_from
from lifeval.tasks.records.mendings import Names
from lifeval.tasks.support.hashing import hash_texts

TABLE_OF_LIFE = 2 * (pl.col("sex") == "F").cast(pl.Int64) + pl.col("smoker")
"""Its position among `CLASSES`, and so among a basis's tables."""


class Fitted(NamedTuple):
    """Fitted reports, with the sorted hashes of what they say and the report that has each."""

    hashes: NDArray[np.uint64]
    reports: Ints
    baselines: Baselines
    fit: Fit


class Made(NamedTuple):
    """The arguments of a call to `fit_reports`, and its result."""

    reports: pl.DataFrame
    lives: pl.DataFrame
    fitted: Reports


@dataclass(frozen=True)
class Assumptions:
    settings: Method
    rates: Mapping[str, Floats]
    """Every array that comes from outside the warehouse, by name."""

    @cached_property
    def rates_id(self) -> str:
        arrays = sorted(self.rates.items())
        return hash_texts(f"{name}{cells.shape}{cells.astype('<f8').tobytes().hex()}" for name, cells in arrays)

    @cached_property
    def fitted(self) -> list[Fitted]:
        """The largest set of reports yet fitted on these assumptions, if any, for `fit_reports` to reuse."""
        return []

    @cached_property
    def last_made(self) -> list[Made]:
        """Likewise the last whole book's, if any, for a month that brings no new report or life."""
        return []

    @cached_property
    def lee_carter(self) -> LeeCarter:
        """The fund's fitted model, or where it has none, that of the US series."""
        return lee_carter_from(self.rates, self.settings.mortality.lee_carter_jumps)

    @cached_property
    def basis(self) -> Basis:
        mortality = self.settings.mortality
        improves = mortality.improvement or mortality.table == LEE_CARTER
        return Basis(
            [MortalityTable(self.rates[f"{name}.select"], self.rates[f"{name}.ultimate"]) for name in CLASSES],
            select=mortality.select,
            improvements=[self._improvement(name.partition("_")[0]) for name in CLASSES if improves],
            factor=mortality.table_factor,
        )

    def renamed(self, names: Names) -> Assumptions:
        settings = names.in_settings(self.settings)
        return self if settings == self.settings else Assumptions(settings, self.rates)

    def severity_basis(self, severity: str) -> Basis:
        """The same basis, on the tables of one level in `severity_ratios`."""
        ratios = self.settings.mortality.severity_ratios
        level = sorted(set(ratios.values())).index(ratios[severity])
        tables = [MortalityTable(np.empty((0, 0)), self.rates[f"{name}.severity"][level]) for name in CLASSES]
        return replace(self.basis, tables=tables)

    def _improvement(self, sex: str) -> Improvement:
        mortality = self.settings.mortality
        if mortality.table == LEE_CARTER:
            return LeeCarterImprovement(self.lee_carter, sex == "female", None)
        since = mortality.improvement_from or int(str(mortality.table).removesuffix("-VBT"))
        if isinstance(mortality.improvement, float):
            return FlatImprovement(mortality.improvement, since)
        if mortality.improvement == LEE_CARTER:
            return LeeCarterImprovement(self.lee_carter, sex == "female", since)
        return ScaleImprovement(self.rates[f"{sex}.scale"], int(self.rates[f"{sex}.scale_first_year"][0]), since)
