"""The columns that a file may have, and which of them a header means."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, KINDS, LE_REPORTS, POLICIES, PREMIUMS, Kind
from lifeval.tasks.reading.headers.aliases import ALIASES, LOOSE_ALIASES, PERSON, SHEET_NAMES

NAMES = ("full_name", "first_name", "last_name")
FINDERS = ("policy_id", *PERSON)
"""The columns by which a row with no insured_id finds its life."""
_FINDING = {**dict.fromkeys(FINDERS, pl.String()), "birth_date": pl.Date()}
_CHECKS = ("decedent", "age_at_death")
_BESIDES: dict[Kind, dict[str, pl.DataType]] = {
    INSUREDS: {"full_name": pl.String(), "policy_id": pl.String()},
    POLICIES: {"maturity_age": pl.Float64()},
    LE_REPORTS: {**_FINDING, "median_le": pl.Float64()},
    PREMIUMS: {"year": pl.Float64()},
    DEATHS: {**_FINDING, **dict.fromkeys(("sex", "suffix", "title", "change", *_CHECKS), pl.String())},
}
"""Columns that are not stored, but turned into ones that are."""

LE_COLUMNS = ("le_months", "median_le")
SCALES = {"units": 1, "thousands": 1_000, "millions": 1_000_000}
_SHORT = {"number": "no", "num": "no", "nbr": "no", "identifier": "id", "amt": "amount", "dt": "date", "#": "no"}
_UNITS = {
    "years": "(?:in)?(?:year|yrs?)",
    "months": "(?:in)?(?:month|mth|mos?)",
    "percent": "(?:in)?(?:%|pct|percent|percentage)",
    "month_first": "mm?dd?yy(?:yy)?",
    "day_first": "dd?mm?yy(?:yy)?",
    "units": "(?:in)?(?:unit|wholedollar)",
    "thousands": "(?:in)?(?:usd?)?(?:in)?(?:000|thousand|k)(?:usd|ofdollar)?",
    "millions": "(?:in)?(?:usd?)?(?:in)?(?:million|mm|mn)(?:usd|ofdollar)?",
    "": "(?:in)?usd|yyyymmdd|yn|mf",
}


@dataclass(frozen=True)
class Meaning:
    """What a header stands for. In a tape, also of which life, and of which of that life's reports."""

    kind: Kind
    name: str
    unit: str = ""
    is_exact: bool = False
    life: int = 1
    report: str = ""
    is_loose: bool = field(default=False, compare=False)
    """The header only suggests it. It gives way to any other, and a word that is not known is no error."""

    @property
    def dtype(self) -> pl.DataType:
        return readable_columns(self.kind)[self.name]

    @property
    def expects(self) -> str:
        column = self.kind.columns.get(self.name)
        return str((column.metadata or {}).get("expects", "")) if column else ""

    @property
    def is_money(self) -> bool:
        return self.expects.startswith("an amount")

    @property
    def is_id(self) -> bool:
        return self.name.endswith("_id")


@cache
def readable_columns(kind: Kind) -> dict[str, pl.DataType]:
    return dtypes_of(kind.model) | _BESIDES.get(kind, {})


def header_key(header: str) -> str:
    """The same for any case, spacing and punctuation, and for singular and plural."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", header[:200]))
    text = re.sub(r"(?i)\$ ?m\b", " millions", text)
    words = [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+|[#%]", text.lower())]
    return "".join(word.removesuffix("s") if len(word) > 3 else word for word in words)


@cache
def usual_names(kind: Kind) -> dict[str, str]:
    return _by_key(ALIASES.get(kind, {})) | {header_key(name): name for name in readable_columns(kind)}


@cache
def _loose_names(kind: Kind) -> dict[str, str]:
    return _by_key(LOOSE_ALIASES.get(kind, {}))


def _by_key(aliases: dict[str, str]) -> dict[str, str]:
    return {header_key(each): name for name, listed in aliases.items() for each in listed.split(",")}


def meaning_of(header: str, kind: Kind) -> Meaning | None:
    key, names = header_key(header), usual_names(kind)
    if key in names:
        # A servicer's `Claim Status` has many more stages than lifeval's.
        is_loose = names[key] == "claim_status" != header
        return Meaning(kind, names[key], is_exact=key == header_key(names[key]), is_loose=is_loose)
    if key in _loose_names(kind):
        return Meaning(kind, _loose_names(kind)[key], is_loose=True)
    for unit, pattern in _UNITS.items():
        bare = (
            re.sub(f"(?:{pattern})$|^%", "", key, count=1) if unit == "percent" else re.sub(f"(?:{pattern})$", "", key)
        )
        if bare in names and _can_have(meaning := Meaning(kind, names[bare], unit), bare):
            return meaning
    return None


def _can_have(meaning: Meaning, bare: str) -> bool:
    if meaning.unit in ("years", "months"):
        is_age = (meaning.name, meaning.unit) == ("maturity_age", "years")
        return is_age or (meaning.name in LE_COLUMNS and "month" not in bare)
    if meaning.unit in SCALES:
        return meaning.is_money
    if meaning.unit == "percent":
        return meaning.dtype == pl.Float64 and not meaning.is_money and meaning.name not in LE_COLUMNS
    return not meaning.unit or meaning.dtype == pl.Date


def kind_named(sheet: str) -> Kind | None:
    """The kind that a sheet's name stands for."""
    key = header_key(sheet)
    return next((kind for kind in KINDS if key in map(header_key, [kind.name, *SHEET_NAMES[kind].split(",")])), None)
