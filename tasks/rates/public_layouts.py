"""Rates as the Human Mortality Database and the Social Security Administration lay them out, and as actuaries do."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

import polars as pl

from lifeval.actuarial.mortality.tables import MAX_AGE
from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.rates.lines import Line, number_in

_HEADERS = {
    "age": ("age", "x", "agex", "exactage", "attainedage"),
    "year": ("year", "calendaryear", "period"),
    "sex": ("sex", "gender"),
    "smoker": ("smoker", "smoking", "smokingstatus", "smokerstatus", "tobacco"),
    "duration": ("duration", "dur", "selectyear", "policyyear"),
    "q": ("qx", "q", "1qx", "deathprobability", "probabilityofdeath", "probabilityofdying"),
    "m": ("mx", "m", "1mx", "centralrate", "centraldeathrate"),
    "M": ("male", "males", "men", "maleqx", "qxmale"),
    "F": ("female", "females", "women", "femaleqx", "qxfemale"),
    "total": ("total",),
    "rate": ("rate",),
}
_MEANING = {header: meaning for meaning, headers in _HEADERS.items() for header in headers}
_WORDS: dict[str, dict[str, str | bool]] = {
    "sex": {**dict.fromkeys(("m", "male", "males"), "M"), **dict.fromkeys(("f", "female", "females"), "F")},
    "smoker": {
        **dict.fromkeys(("true", "yes", "y", "1", "s", "smoker"), True),
        **dict.fromkeys(("false", "no", "n", "0", "ns", "nonsmoker"), False),
    },
}
_RANGES = {"age": (0, MAX_AGE), "year": (1700, 2199), "duration": (1, MAX_AGE)}
SCHEMA = pl.Schema(
    {"source_row": pl.Int32(), "sex": pl.String(), "smoker": pl.Boolean()}
    | dict.fromkeys(("age", "year", "duration", "rate"), pl.Float64())
)
_MOST_TITLE_LINES = 30
_LEAST_ACROSS = 10
_UNKNOWN = (".", "")
_NOT_RATES = r"\b(deaths|exposure|population size|births|life expectancy)\b"

Row = dict[str, float | str | bool | None]


@dataclass(frozen=True)
class PublicRates:
    rows: pl.DataFrame
    """`rate` is the chance of dying within the year, and 0 where the file marks it as unknown."""
    sex: str | None = None
    """`male` or `female`, if the title or the file's name says that it is of one alone."""
    is_by_cohort: bool = False


def public_rates(lines: list[Line], file: str) -> PublicRates | None:
    """None if the file has lifeval's own column `rate`, or no header that is known here."""
    for at, (_, header) in enumerate(lines[:_MOST_TITLE_LINES]):
        meanings = [_MEANING.get(_plain(cell), "") for cell in header]
        is_wide = meanings[0] in ("age", "year") and sum(cell[:1].isdecimal() for cell in header) >= _LEAST_ACROSS
        if "age" in meanings and "rate" in meanings:
            return None
        if is_wide or ("age" in meanings and ({"q", "m"} & set(meanings) or {"M", "F"} <= set(meanings))):
            title = " ".join([*(cell for _, cells in lines[:at] for cell in cells), PurePath(file).stem]).lower()
            return _read(lines[at:], meanings, title.replace("_", " "), file, is_wide=is_wide)
    return None


def _read(lines: list[Line], meanings: list[str], title: str, file: str, *, is_wide: bool) -> PublicRates:
    is_named = not is_wide and bool({"q", "m"} & set(meanings))
    if is_named:
        is_central = "q" not in meanings
    else:
        if (other := re.search(_NOT_RATES, title)) and not re.search("rate|probab", title):
            raise InputError([Problem(f"holds {other[1]}, not death rates: the HMD's are in Mx_1x1.txt", file)])
        is_hmd = meanings == ["year", "age", "F", "M", "total"]
        is_central = bool(is_hmd or re.search(r"\bc?mx\b|central", title)) and not re.search(r"prob|\bqx\b", title)
    rows = []
    for row, column, cell, facts in _across(lines, meanings[0], file) if is_wide else _down(lines, meanings, file):
        rate = 0.0 if cell in _UNKNOWN else number_in(cell, file, row, column)
        if rate < 0 or (rate > 1 and not is_central):
            rule = "must not be negative" if rate < 0 else "must be a chance of dying, up to 1: 0.02 means 2%"
            raise InputError([Problem(rule, file, row, column, cell)])
        # The hazard is level through a year of age, as in every curve. The last digits depend on the machine.
        rows.append(facts | {"source_row": row, "rate": round(-math.expm1(-rate), 12) if is_central else rate})
    if not rows:
        raise InputError([Problem("has no rows", file)])
    frame = pl.DataFrame(rows, SCHEMA)
    sex = _sex_in(title) if frame["sex"].is_null().all() else None
    return PublicRates(frame, sex, bool(re.search(r"\bcohort|\bcohlife|\bcmx\b|ltcoh\b", title)))


def _down(lines: list[Line], meanings: list[str], file: str) -> Iterator[tuple[int, str, str, Row]]:
    """A row for each age: its number, then each rate's header, cell and what it is the rate of."""
    header_row, header = lines[0]
    rates = next(([each] for each in ("q", "m") if each in meanings), ["M", "F"])
    # The SSA's life tables have a commutation column M(x), so only the columns that are read must be single.
    if twice := [each for each in (*rates, *_RANGES, *_WORDS) if meanings.count(each) > 1]:
        cause = "two columns have this meaning: keep one, or head the rates `male` and `female`"
        raise InputError([Problem(cause, file, header_row, header[meanings.index(twice[0])])])
    places = {meaning: at for at, meaning in enumerate(meanings)}
    keys = [(each, places[each]) for each in (*_RANGES, *_WORDS) if each in places]
    for row, given in _body(lines, file):
        cells = given + [""] * (len(header) - len(given))
        facts = {meaning: _fact(meaning, cells[at], file, row, header[at]) for meaning, at in keys}
        for each in rates:
            yield row, header[places[each]], cells[places[each]], facts | ({"sex": each} if len(rates) > 1 else {})


def _across(lines: list[Line], down: str, file: str) -> Iterator[tuple[int, str, str, Row]]:
    """A row for each year with a column for each age, or the other way about."""
    header_row, (corner, *labels) = lines[0]
    across = "age" if down == "year" else "year"
    columns = [_fact(across, label, file, header_row, label) for label in labels]
    for row, (first, *cells) in _body(lines, file):
        fact = _fact(down, first, file, row, corner)
        for label, column, cell in zip(labels, columns, cells, strict=False):
            yield row, label, cell, {down: fact, across: column}


def _body(lines: list[Line], file: str) -> list[Line]:
    """Without the notes under the table."""
    (_, header), *body = lines
    while body and not any(re.fullmatch(r"[\d.,+-]+", cell) for cell in body[-1][1][:3]):
        body.pop()
    if long := [row for row, cells in body if len(cells) > len(header)]:
        raise InputError([Problem("has more cells than there are headers", file, long[0])])
    return body


def _fact(meaning: str, cell: str, file: str, row: int, column: str) -> float | str | bool | None:
    if not cell and meaning not in ("age", "year"):
        return None
    if meaning in _WORDS:
        if (word := _WORDS[meaning].get(_plain(cell))) is None:
            raise InputError([Problem(f"must be one of {', '.join(_WORDS[meaning])}", file, row, column, cell)])
        return word
    if re.fullmatch(r"\d+-\d+", cell):
        cause = f"is a group, and rates are needed for each single {meaning}: the HMD's are in its 1x1 files"
        raise InputError([Problem(cause, file, row, column, cell)])
    value, (least, most) = number_in(cell.removesuffix("+"), file, row, column), _RANGES[meaning]
    if not least <= value <= most:
        raise InputError([Problem(f"as the {meaning}, must be from {least} to {most}", file, row, column, cell)])
    return value


def _sex_in(title: str) -> str | None:
    marks = {
        "male": r"\b(males?|mlt(per|coh)|m (hist|alt\d))\b",
        "female": r"\b(females?|flt(per|coh)|f (hist|alt\d))\b",
    }
    found = [sex for sex, mark in marks.items() if re.search(mark, title)]
    return found[0] if len(found) == 1 else None


def _plain(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())
