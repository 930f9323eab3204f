"""Every array of rates that the settings call for, by the names that a snapshot stores them under."""

from pathlib import Path

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.fits.graduation import graduate
from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.schemas.settings.mortality import CLASSES, LEE_CARTER, VBT_NAMES, MortalitySettings, Source
from lifeval.tasks.rates.blame import blaming
from lifeval.tasks.rates.files import read_mortality_table, read_scale
from lifeval.tasks.rates.lee_carter import lee_carter_rates
from lifeval.tasks.records.lee_carter import lee_carter_from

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


def load_rates(folder: Path, mortality: MortalitySettings) -> dict[str, Floats]:
    """Files that the settings name are found from the folder. Raises InputError for a bad one."""
    rates = lee_carter_rates(folder, mortality) | _scale_rates(folder, mortality)
    for name in CLASSES:
        with blaming("table"):
            if mortality.table == LEE_CARTER:
                model = lee_carter_from(rates, mortality.lee_carter_jumps)
                table = model.table(name.startswith("female")).checked("the history's last year")
            else:
                table = read_mortality_table(
                    folder, _table_source(mortality, name), name, is_for_one_sex=isinstance(mortality.table, dict)
                )
        rates |= {f"{name}.select": table.select, f"{name}.ultimate": table.ultimate}
        if mortality.severity_ratios:
            rates[f"{name}.severity"] = _severity_rates(table, mortality, name)
    return rates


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
