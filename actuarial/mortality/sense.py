"""Whether well-formed rates can be what they are taken for. The limits admit impaired lives and old tables."""

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.tables import MortalityTable

# From one age to another, the least and the most that the median death rate can be.
_LEVELS = ((20, 59, 1e-5, 0.3), (60, 79, 5e-4, 0.6), (80, 99, 5e-3, 1.0))
_RISING_AGE = 80
"""Before this, rates can fall with age: those who retire young are often ill."""
_SPIKE_AGES = range(60, 96)
_SPIKE = 6
"""A slipped decimal point puts a rate about nine times from its nearer neighbour."""
_JOIN_AGES = range(35, 95)
_LONG_SELECT_YEARS = 10
_LEAST_JOIN, _MOST_JOIN_SHORT, _MOST_JOIN_LONG = 0.5, 10.0, 2.5
_SMOOTH_JOIN = (0.9, 1.5)
_SCALE_AGES = slice(50, 90)
_MOST_IMPROVEMENT, _MOST_MEAN_IMPROVEMENT = 0.5, 0.1


def sensible(table: MortalityTable, name: str) -> MortalityTable:
    """The table, checked for shape and for sense. Raises ValueError with the cause."""
    table = table.checked(name)
    if fault := _level_fault(table.ultimate) or _spike_fault(table.ultimate) or _join_fault(table):
        raise ValueError(f"{name} {fault}")
    return table


def check_level(rates: Floats, name: str) -> None:
    """Raises ValueError unless these, by age, can be yearly death rates."""
    if fault := _level_fault(rates):
        raise ValueError(f"{name} {fault}")


def by_attained_age(table: MortalityTable) -> MortalityTable:
    """Some tables list each ultimate rate on the row of the age at selection that leads to it. This moves them."""
    if not _is_ultimate_by_issue_age(table):
        return table
    return MortalityTable(table.select, np.concatenate([np.full(table.select.shape[1], np.nan), table.ultimate]))


def check_scale(rates: Floats, name: str) -> None:
    """Raises ValueError unless these, by (age, year), can be yearly falls in mortality."""
    if np.abs(rates).max() >= _MOST_IMPROVEMENT or np.abs(rates.mean(axis=1)).max() > _MOST_MEAN_IMPROVEMENT:
        raise ValueError(f"{name} does not hold yearly rates of improvement, such as 0.01 for 1%")
    adult = rates[_SCALE_AGES] if len(rates) > _SCALE_AGES.start else rates
    if (adult < 0).sum() > 3 * (adult > 0).sum():
        raise ValueError(
            f"{name} is negative at most ages, so it would make mortality worse every year. "
            "A fall in mortality must be written as positive, such as 0.01 for 1%"
        )


def _level_fault(ultimate: Floats) -> str | None:
    before = None
    for first, last, least, most in _LEVELS:
        if (level := _median(ultimate[first : last + 1])) is None:
            continue
        found = f"does not hold yearly death rates: it is about {level:.2g} at ages {first} to {last}"
        if level > most:
            return f"{found}, which is far too high. It may hold adjustment factors, or chances of survival"
        if level < least:
            return f"{found}, which is far too low. It may be by the month, or have been divided twice"
        if before is not None and first >= _RISING_AGE and level < 0.9 * before:
            return f"{found}, and higher for younger lives. It may hold adjustment factors, or chances of survival"
        before = level
    return None


def _spike_fault(ultimate: Floats) -> str | None:
    for age in range(_SPIKE_AGES.start, min(_SPIKE_AGES.stop, len(ultimate) - 1)):
        before, rate, after = ultimate[age - 1 : age + 2]
        if rate > _SPIKE * np.maximum(before, after) or rate * _SPIKE < np.minimum(before, after):
            return f"has a rate of {rate:g} at age {age}, between {before:g} and {after:g}: check its decimal point"
    return None


def _join_fault(table: MortalityTable) -> str | None:
    step = _join(table, table.select.shape[1])
    if step is None or _LEAST_JOIN <= step <= _most_join(table):
        return None
    fault = f"has select rates that do not lead to its ultimate rates, which start at {step:.2g} times the last of them"
    if _is_ultimate_by_issue_age(table):
        return f"{fault}. The ultimate rates seem to be by age at selection: add {table.select.shape[1]} to their ages"
    return fault


def _is_ultimate_by_issue_age(table: MortalityTable) -> bool:
    as_given, moved = _join(table, table.select.shape[1]), _join(table, 0)
    if as_given is None or moved is None or len(table.ultimate) != len(table.select):
        return False
    return as_given > _most_join(table) and _SMOOTH_JOIN[0] <= moved <= _SMOOTH_JOIN[1]


def _most_join(table: MortalityTable) -> float:
    """After a short select period much of the effect of selection can be left."""
    return _MOST_JOIN_LONG if table.select.shape[1] >= _LONG_SELECT_YEARS else _MOST_JOIN_SHORT


def _join(table: MortalityTable, rows_on: int) -> float | None:
    """The median of the ultimate rate so many rows on from the age at selection, over the last select rate."""
    if not table.select.size:
        return None
    end = min(len(table.select), len(table.ultimate) - rows_on, _JOIN_AGES.stop - table.select.shape[1])
    ages = np.arange(_JOIN_AGES.start, end)
    last = table.select[ages, -1]
    return _median(table.ultimate[ages + rows_on] / np.where(last > 0, last, np.nan))


def _median(values: Floats) -> float | None:
    given = values[~np.isnan(values)]
    return float(np.median(given)) if given.size else None
