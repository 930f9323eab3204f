"""Amounts in thousands and LEs in years, where a header, a title or a note says so."""

import json
import re

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import LE_COLUMNS, SCALES, Meaning
from lifeval.tasks.reading.headers.units import says_les_are_years, split_scale
from lifeval.tasks.reading.rows.cells import Cells
from lifeval.tasks.reading.values.conventions import Conventions, SheetColumn

_SUBJECTS = {
    "face|benefit|ndb": ("face_amount", "death_benefit", "retained_benefit"),
    "prem": ("annual_premium", "amount"),
    "price|cost": ("purchase_price",),
    "loan": ("loan_balance",),
    "surrender|cash value": ("surrender_value",),
}
_DECIMALS = 6
"""Rounding to them keeps 1.1 thousand from being 1100.0000000000002."""


def apply_stated_units(cells: Cells, layout: Layout, conventions: Conventions, place: str) -> None:
    """A column's own header outranks what is said of the whole sheet."""
    texts = [*layout.titles, *cells.notes]
    stated = {text: scale for text in texts if (scale := split_scale(text)[1])}
    in_years = any(map(says_les_are_years, texts))
    for position, meaning in cells.meanings.items():
        factor, unit = 1, meaning.unit
        if meaning.is_money and unit not in SCALES and stated and cells.rows[str(position)].count():
            unit = _scale_of(meaning, stated)
            if not unit:
                cells.problems.append(_unclear(layout, position, meaning, max(stated.values()), place))
        if unit in SCALES:
            factor = SCALES[unit]
        elif meaning.name in LE_COLUMNS and in_years and not unit and "month" not in layout.header[position].lower():
            factor, unit = 12, "years"
        if position in cells.in_years:
            _apply_own_years(cells, layout, position, factor, conventions, place)
        elif factor > 1 and SheetColumn(place, layout.header[position]) in conventions.with_own_units:
            cause = f"is said to be in {unit}, and has cells that state their own unit: write them all one way"
            cells.problems.append(Problem(cause, place, layout.row, layout.name(position)))
        elif factor > 1:
            cells.rows = cells.rows.with_columns((pl.col(str(position)) * factor).round(_DECIMALS))
            cells.scaled[position] = unit


def _apply_own_years(
    cells: Cells, layout: Layout, position: int, factor: int, conventions: Conventions, place: str
) -> None:
    """A row's own unit outranks the sheet's `factor`, and must agree with a header's."""
    in_years, header = cells.in_years[position], layout.header[position]
    unit = cells.meanings[position].unit or ("months" if "month" in header.lower() else "")
    if unit or SheetColumn(place, header) in conventions.with_own_units:
        if (in_years != (unit == "years")).any():
            cause = "has its unit stated in two ways, by a column or a format and by its header or cells: keep one"
            cells.problems.append(Problem(cause, place, layout.row, header))
        return
    factors = (1 + 11 * in_years.cast(pl.Int64)).fill_null(factor)
    cells.rows = cells.rows.with_columns((pl.col(str(position)) * factors).round(_DECIMALS))
    if in_years.any():
        cells.understood.append(f"in years, where its row or format says so: {header}")


def _scale_of(meaning: Meaning, stated: dict[str, str]) -> str:
    """Empty where the words leave it open, as `Face in $000s` does for the premiums."""
    scales = set()
    for text, scale in stated.items():
        rest = split_scale(text)[0].lower()
        subjects = [name for words, names in _SUBJECTS.items() if re.search(words, rest) for name in names]
        if re.search("except|other than|but not", rest) or split_scale(rest)[1]:
            return ""
        if not subjects or meaning.name in subjects:
            scales.add(scale)
    return scales.pop() if len(scales) == 1 else ""


def _unclear(layout: Layout, position: int, meaning: Meaning, scale: str, place: str) -> Problem:
    header = layout.name(position)
    ours = header if position in layout.periods else meaning.name
    theirs = json.dumps(header, ensure_ascii=False)
    cause = (
        f"a title or note says that some amounts are in {scale}, and not whether these are. Under "
        f'[columns.{layout.folder}], set {theirs} = "{ours} ({scale})" or "{ours} (units)"'
    )
    return Problem(cause, place, layout.row, header)
