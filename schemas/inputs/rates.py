"""The columns of a user's own mortality table, and of a history of death rates."""

import pandera.polars as pa

from lifeval.schemas.inputs.fields import choice_column, column
from lifeval.schemas.inputs.kinds import Kind

_CHANCE = "The chance of dying within the year, q."
_HINT = "0.02 means 2%, and central rates go under the header mx"


class _Rate(pa.DataFrameModel):
    age: float = column("The age; in a select row, the age at selection.", "from 0 to 150", blank=False, ge=0, le=150)
    sex: str | None = choice_column("Blank for both.", "M", "F")


class TableRate(_Rate):
    """One rate of a mortality table."""

    rate: float = column(_CHANCE, f"above 0, up to 1: {_HINT}", blank=False, gt=0, le=1)
    smoker: bool | None = column("`true` or `false`; blank for both.")
    duration: float | None = column("The select year, from 1; blank for an ultimate rate.", "1 to 150", ge=1, le=150)


class PastRate(_Rate):
    """The death rate at one age in one calendar year."""

    rate: float = column(_CHANCE, f"from 0 to 1: {_HINT}", blank=False, ge=0, le=1)
    year: float = column("The calendar year.", "a year from 1700 to 2199", blank=False, ge=1700, le=2199)


TABLE = Kind("table", TableRate, ("sex", "smoker", "age", "duration"))
HISTORY = Kind("history", PastRate, ("sex", "age", "year"))
