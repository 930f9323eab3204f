"""LEs that a column, a title, a note or a number format says are medians, percentiles or years."""

import re

import polars as pl

from lifeval.tasks.reading.formats.sheets import YEARS
from lifeval.tasks.reading.headers.asides import LE_UNIT, PERCENTILE
from lifeval.tasks.reading.headers.names import LE_COLUMNS
from lifeval.tasks.reading.rows.findings import Findings

_LE = re.compile(r"(?i)\b(?:LEs?|life expectanc(?:y|ies))\b")
_RANK = re.compile(
    r"(?i)\b(?P<rank>\d\d?)(?:st|nd|rd|th|%)?[ -]*(?:percentiles?|pctl|%ile)|\b(?:p|LE ?)(?P<short>50|85)\b"
    r"|\b(?P<share>50|85) ?% (?=LEs?\b|mortality|confidence)"
    r"|\bmedians?(?=\W*$|\s*[,.;:()]| (?:LEs?|life exp\w+|values|estimates|figures|basis|in|and|or|unless|except)\b)"
)
_DATE = re.compile(r"\b\d+[/.-]\d+[/.-]\d+\b|(?:\b\d\d?,? )?(?:[A-Za-z]+ )?\b20\d\d\b")
_HEDGE = re.compile(r"(?i)\b(?:means?|not|except|unless|some|where|otherwise|also|request|available|marked)\b")
_TYPES = {"50": "median", "85": "p85"}
_KNOWN = "lifeval reads only means, medians (the 50th percentile) and the 85th percentile"


def apply_le_types(found: Findings) -> None:
    """A header that says mean or median outranks a column of percentiles, which outranks what is said of the sheet."""
    layout, cells = found.layout, found.cells
    open_to_it = [
        position
        for position, each in layout.columns.items()
        if each.name == "le_months" and not re.search("(?i)mean", layout.header[position])
    ]
    for position, le_type in _stated(found, [each for each in open_to_it if not _is_told(found, each)]).items():
        cells.le_types[position] = pl.repeat(le_type, cells.rows.height, eager=True)
    for aside in found.asides(PERCENTILE):
        words = found.words(aside)
        ranks = words.str.replace(r"^(?:p|le ?)?(?:0?\.)?(\d+)(?:th|%)?(?: percentile)?$", "${1}")
        meant = {**_TYPES, "mean": "mean", "median": "median"}
        types = ranks.set(words.eq_missing("0.5"), "50").replace_strict(meant, default=None, return_dtype=pl.String)
        found.refuse_cells(aside, words.is_not_null() & types.is_null(), _KNOWN)
        for position in set(layout.asides[aside].about).intersection(open_to_it):
            cells.le_types[position] = types.fill_null(cells.le_types.get(position, types))


def _is_told(found: Findings, position: int) -> bool:
    """Whether its report has a median beside it, or a type in every row."""
    columns, rows = found.layout.columns, found.cells.rows
    own = columns[position]
    beside = {each.name: at for at, each in columns.items() if (each.life, each.report) == (own.life, own.report)}
    has_types = "le_type" in beside and not rows[str(beside["le_type"])].has_nulls()
    return has_types or not beside.keys().isdisjoint(("median_le", "median_le_months"))


def _stated(found: Findings, positions: list[int]) -> dict[int, str]:
    stated: dict[int, str] = {}
    reports = {at: each.report for at, each in found.layout.columns.items() if each.name in LE_COLUMNS and each.report}
    for line in found.lines if positions else ():
        ranks = {each["rank"] or each["short"] or each["share"] or "50" for each in _RANK.finditer(line)}
        named = [at for at, report in reports.items() if re.search(rf"(?i)\b{re.escape(report)}\b", line)]
        about = [position for position in positions if position in named or not named]
        if not (ranks and about and (_LE.search(line) or named or "percentile" in line.lower())):
            continue
        rest = _DATE.sub("", _RANK.sub("", line))
        if re.search(r"(?i)(?:[:=)]|\b(?:is|of|LE))\s*\d+(?:\.\d+)?\b", rest):
            continue  # As in `Median LE: 84 months`, which sums the sheet up.
        rank = ranks.pop()
        is_disputed = any(stated.get(position) not in (None, _TYPES.get(rank)) for position in about)
        if ranks or is_disputed or not _is_plain(line, found, is_of_les=bool(_LE.search(line) or named)):
            found.warn(
                "A title or note speaks of median or percentile LEs, and does not make plain which those are. "
                "It was not applied. Give each report its le_type."
            )
        elif rank in _TYPES:
            stated |= dict.fromkeys(about, _TYPES[rank])
        else:
            found.refuse(f"a title or note gives the percentile of the LEs, and {_KNOWN}", line)
    return stated


def _is_plain(line: str, found: Findings, *, is_of_les: bool) -> bool:
    """A note with a star may be of only the starred rows, and a file's name is no more than a hint."""
    if _HEDGE.search(line) or (line == found.sheet.name_in_words and not found.sheet.name):
        return False
    return bool(re.search(r"(?i)\ball\b", line)) or (is_of_les and not line.startswith("*"))


def note_le_units(found: Findings) -> None:
    """Which LEs are in years and which in months, where a column or a cell's format says so."""
    layout, cells = found.layout, found.cells
    for position, each in layout.columns.items():
        if each.name in LE_COLUMNS and (rows := found.sheet.rows_shown_in(YEARS, position)):
            cells.in_years[position] = cells.rows["source_row"].is_in(rows).replace(False, None)
    for aside in found.asides(LE_UNIT):
        words = found.words(aside)
        is_years = words.str.contains(r"^y(?:ears?|rs?)?\.?$")
        is_unknown = ~is_years & ~words.str.contains(r"^m(?:onths?|os?|ths?)?\.?$")
        found.refuse_cells(aside, is_unknown, "must be years or months")
        cells.in_years |= dict.fromkeys(layout.asides[aside].about, is_years)
