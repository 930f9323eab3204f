"""The settings and table rates that a valuation is made on. A snapshot keeps both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.baseline import Basis
from lifeval.actuarial.tables import MortalityTable
from lifeval.actuarial.xtbml import soa_table
from lifeval.schemas.settings import Method
from lifeval.tasks.fund import Fund
from lifeval.tasks.hashing import hash_texts

CLASSES = ("male_nonsmoker", "male_smoker", "female_nonsmoker", "female_smoker")
_SOA_IDS = {
    ("2015-VBT", "nearest"): (3265, 3267, 3266, 3268),
    ("2015-VBT", "last"): (3269, 3271, 3270, 3272),
    ("2008-VBT", "nearest"): (1003, 1005, 997, 999),
    ("2008-VBT", "last"): (1002, 1004, 996, 998),
    ("2001-VBT", "nearest"): (1149, 1150, 1152, 1153),
    ("2001-VBT", "last"): (1143, 1144, 1146, 1147),
}


@dataclass(frozen=True)
class Assumptions:
    settings: Method
    rates: Mapping[str, Floats]
    """Every array that comes from outside the warehouse, by name."""

    @classmethod
    def load(cls, fund: Fund, settings: Method) -> Assumptions:
        ids = _SOA_IDS[settings.mortality.table, settings.mortality.age_basis]
        rates: dict[str, Floats] = {}
        for name, table in zip(CLASSES, map(soa_table, ids), strict=True):
            rates |= {f"{name}.select": table.select, f"{name}.ultimate": table.ultimate}
        return cls(settings, rates)

    @cached_property
    def rates_id(self) -> str:
        arrays = sorted(self.rates.items())
        return hash_texts(f"{name}{cells.shape}{cells.astype('<f8').tobytes().hex()}" for name, cells in arrays)

    @cached_property
    def basis(self) -> Basis:
        mortality = self.settings.mortality
        return Basis(
            [MortalityTable(self.rates[f"{name}.select"], self.rates[f"{name}.ultimate"]) for name in CLASSES],
            select=mortality.select,
            improvement=mortality.improvement,
            improvement_from=mortality.improvement_from or int(mortality.table[:4]),
        )
