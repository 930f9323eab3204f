"""The settings and table rates that a valuation is made on. A snapshot keeps both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines, Basis
from lifeval.actuarial.mortality.fits.fit import Fit
from lifeval.actuarial.mortality.fits.graduation import graduate
from lifeval.actuarial.mortality.longevity.improvement import (
    FlatImprovement,
    Improvement,
    LeeCarterImprovement,
    ScaleImprovement,
)
from lifeval.actuarial.mortality.longevity.lee_carter import LeeCarter
from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.schemas.settings import Method
from lifeval.schemas.settings.mortality import CLASSES, LEE_CARTER, VBT_NAMES, MortalitySettings, Source
from lifeval.tasks.rates.files import blaming, read_mortality_table, read_scale
from lifeval.tasks.rates.lee_carter import lee_carter_from, lee_carter_rates
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import hash_texts

_SOA_IDS = {
    ("2015-VBT", "nearest"): (3265, 3267, 3266, 3268),
    ("2015-VBT", "last"): (3269, 3271, 3270, 3272),
    ("2008-VBT", "nearest"): (1003, 1005, 997, 999),
    ("2008-VBT", "last"): (1002, 1004, 996, 998),
    ("2001-VBT", "nearest"): (1149, 1150, 1152, 1153),
    ("2001-VBT", "last"): (1143, 1144, 1146, 1147),
}
_SCALE_IDS: dict[str, dict[str, Source]] = {
    "G2": {"male": 2583, "female": 2584},
    "MP-2020": {"male": 3610, "female": 3609},
}


class Fitted(NamedTuple):
    """Fitted reports, with the sorted hashes of what they say and the report that has each."""

    hashes: NDArray[np.uint64]
    reports: Ints
    baselines: Baselines
    fit: Fit


@dataclass(frozen=True)
class Assumptions:
    settings: Method
    rates: Mapping[str, Floats]
    """Every array that comes from outside the warehouse, by name."""

    @classmethod
    def load(cls, fund: Fund, settings: Method) -> Assumptions:
        """Files that the settings name are found from the fund's folder. Raises InputError for a bad one."""
        mortality = settings.mortality
        rates = lee_carter_rates(fund.folder, mortality) | _scale_rates(fund.folder, mortality)
        for name in CLASSES:
            with blaming("table"):
                if mortality.table == LEE_CARTER:
                    model = lee_carter_from(rates, mortality.lee_carter_jumps)
                    table = model.table(name.startswith("female")).checked("the history's last year")
                else:
                    table = read_mortality_table(fund.folder, _table_source(mortality, name), name)
            rates |= {f"{name}.select": table.select, f"{name}.ultimate": table.ultimate}
            if mortality.severity_ratios:
                rates[f"{name}.severity"] = _severity_rates(table, mortality, name)
        return cls(settings, rates)

    @cached_property
    def rates_id(self) -> str:
        arrays = sorted(self.rates.items())
        return hash_texts(f"{name}{cells.shape}{cells.astype('<f8').tobytes().hex()}" for name, cells in arrays)

    @cached_property
    def fitted(self) -> list[Fitted]:
        """The largest set of reports yet fitted on these assumptions, if any, for `fit_reports` to reuse."""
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
        )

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


def _table_source(mortality: MortalitySettings, life_class: str) -> Source:
    table = mortality.table
    if isinstance(table, dict):
        return table.get(life_class) or table[life_class.partition("_")[0]]
    return _SOA_IDS[str(table), mortality.age_basis][CLASSES.index(life_class)] if table in VBT_NAMES else table


def _scale_rates(folder: Path, mortality: MortalitySettings) -> dict[str, Floats]:
    chosen = mortality.improvement
    rates: dict[str, Floats] = {}
    for sex, source in (chosen if isinstance(chosen, dict) else _SCALE_IDS.get(str(chosen), {})).items():
        with blaming("improvement"):
            scale, first_year = read_scale(folder, source)
        rates |= {f"{sex}.scale": scale, f"{sex}.scale_first_year": np.array([float(first_year)])}
    return rates


def _severity_rates(table: MortalityTable, mortality: MortalitySettings, life_class: str) -> Floats:
    """(distinct ratios, ages), without the last digits, which depend on the machine."""
    ratios, (youngest, oldest) = np.unique(list(mortality.severity_ratios.values())), mortality.severity_ages
    with blaming("severity_ratios"):
        try:
            rates = graduate(table.ultimate, ratios, mortality.severity_years, np.arange(youngest, oldest + 1))
        except ValueError as error:
            raise ValueError(f"on the {life_class} table, {error}: check severity_ages too") from None
    return np.round(rates, 8)
