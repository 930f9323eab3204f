"""The `[mortality]` section."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from lifeval.schemas.settings.section import Section

VBT_NAMES = ("2015-VBT", "2008-VBT", "2001-VBT")
SCALE_NAMES = ("G2", "MP-2020")
LEE_CARTER = "lee-carter"
US_HISTORY = "US"
SEXES = ("male", "female")
CLASSES = ("male_nonsmoker", "male_smoker", "female_nonsmoker", "female_smoker")
XTBML_SUFFIXES = (".xml", ".xtbml")
_SUFFIXES = (".csv", ".txt", *XTBML_SUFFIXES)

Source = int | str
"""An id at the Society of Actuaries, or a file. `3123#2` is the second table in one, and `lives.csv#2019` a year."""


def split_choice(source: Source) -> tuple[Source, int | None]:
    """The id or the file, and the number after its `#`."""
    found = re.fullmatch(r"(?:([0-9]{1,9})|(.+))#([0-9]{1,4})", source) if isinstance(source, str) else None
    return (source, None) if found is None else (found[2] or int(found[1]), int(found[3]))


class MortalitySettings(Section):
    table: Source | dict[str, Source] = "2015-VBT"
    """The table: "2015-VBT", "2008-VBT", "2001-VBT", "lee-carter", an SOA id, a file, or one for each sex."""
    fit: Literal["hazard", "rate", "accelerated", "min-kl"] = "hazard"
    """How the table is bent to each LE report: "hazard", "rate", "accelerated" or "min-kl"."""
    age_basis: Literal["nearest", "last"] = "nearest"
    """Age "nearest" or "last" birthday."""
    select: bool = True
    """Use the table's select rates; false uses the ultimate rates alone."""
    improvement: float | str | dict[str, Source] = 0.0
    """Yearly fall in the table's rates (0.01 means 1%), "G2", "MP-2020", "lee-carter", or a scale for each sex."""
    improvement_from: int | None = Field(default=None, ge=1900, le=2199, examples=[2015])
    """The year from which rates improve. Default: the year of a VBT."""
    max_report_gap_months: int = Field(default=24, ge=0, le=1200)
    """A report that starts more than this before a life's newest is not blended in."""
    weights: dict[str, Annotated[float, Field(ge=0)]] = Field(default={})
    """By underwriter, as in { Alder = 2 }; 1 where not named, and 0 leaves an underwriter out."""
    blend: Literal["hazard", "le", "longest", "latest"] | list[str] = "hazard"
    """How a life's reports become one: "hazard", "le", "longest", "latest", or underwriters in order of choice."""
    wear_off_years: int | None = Field(default=None, ge=1, le=100, examples=[15])
    """The excess runs off in a straight line over this long, and each LE is still met. Default: it lasts."""
    table_factor: float = Field(default=1.0, ge=0.1, le=10)
    """Multiplies the table's rates: 0.9 means 90% of the table."""
    lee_carter_history: str | dict[str, Source] = US_HISTORY
    """The past death rates that Lee-Carter is fitted to: "US" (1900 to 2007), a file, or one for each sex."""
    lee_carter_years: list[int] | None = Field(default=None, min_length=2, max_length=2, examples=[[1900, 2007]])
    """The first and last year of that history to use. Default: all."""
    lee_carter_jumps: Literal["none", "normal", "double-exponential"] = "double-exponential"
    """The jumps in Lee-Carter's index: "none", "normal" or "double-exponential"."""
    severity_ratios: dict[str, Annotated[float, Field(ge=1, lt=100)]] = Field(default={}, max_length=10)
    """A study's deaths over the table's, for each level that a report's severity can name: { mild = 1.5 }."""
    severity_years: int = Field(default=7, ge=1, le=30)
    """How long that study followed its lives."""
    severity_ages: list[Annotated[int, Field(ge=0, le=100)]] = Field(default=[50, 70], min_length=2, max_length=2)
    """The youngest and oldest age at which they entered it."""

    @field_validator("blend", mode="before")
    @classmethod
    def _check_blend(cls, value: object) -> object:
        is_order = isinstance(value, list) and value and all(isinstance(each, str) for each in value)
        if is_order or value in ("hazard", "le", "longest", "latest"):
            return value
        raise ValueError('must be "hazard", "le", "longest", "latest", or a list such as ["Alder", "Birch"]')

    @model_validator(mode="after")
    def _check_wear_off_suits_fit(self) -> Self:
        if self.wear_off_years and self.fit != "hazard":
            raise ValueError('wear_off_years needs fit = "hazard", since each other fit has a shape of its own')
        return self

    @field_validator("severity_ages")
    @classmethod
    def _check_order(cls, ages: list[int]) -> list[int]:
        if ages[0] > ages[1]:
            raise ValueError("must have the younger age first")
        return ages

    @field_validator("table", mode="before")
    @classmethod
    def _check_table(cls, value: object) -> object:
        if isinstance(value, dict):
            covered = all(name in value or name.partition("_")[0] in value for name in CLASSES)
            if not covered or not set(value) <= {*SEXES, *CLASSES}:
                raise ValueError(f"must cover everyone, with the keys {', '.join((*SEXES, *CLASSES))}")
            if all(_is_source(each) for each in value.values()):
                return value
        elif value in (*VBT_NAMES, LEE_CARTER) or _is_source(value):
            return value
        raise ValueError("must be a table's name, a number, or a file ending in .csv, .txt or .xml")

    @field_validator("improvement", mode="before")
    @classmethod
    def _check_improvement(cls, value: object) -> object:
        if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= 0.1:
            return float(value)
        if value in (*SCALE_NAMES, LEE_CARTER) or _is_by_sex(value):
            return value
        raise ValueError("must be from -0.1 to 0.1, a name, or SOA ids or files as { male = 2583, female = 2584 }")

    @field_validator("lee_carter_history", mode="before")
    @classmethod
    def _check_history(cls, value: object) -> object:
        if value == US_HISTORY or _is_by_sex(value) or (isinstance(value, str) and _is_source(value)):
            return value
        raise ValueError('must be "US", a .csv or .txt file, or SOA ids or files as { male = 1501, female = 1502 }')

    @model_validator(mode="after")
    def _check_improvement_suits_table(self) -> Self:
        if self.improvement and self.table == LEE_CARTER:
            raise ValueError('the table "lee-carter" improves by itself: remove improvement')
        if self.improvement and self.improvement_from is None and self.table not in VBT_NAMES:
            raise ValueError("improvement on this table needs improvement_from, the year that its rates are for")
        return self


def _is_source(value: object) -> bool:
    if isinstance(value, str):
        value = split_choice(value)[0]
    if isinstance(value, str):
        return value.lower().endswith(_SUFFIXES) and value.isprintable()
    return type(value) is int and 0 < value < 10**9


def _is_by_sex(value: object) -> bool:
    if not isinstance(value, dict):
        return False
    return set(value) == set(SEXES) and all(_is_source(each) for each in value.values())
