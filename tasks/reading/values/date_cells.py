"""A column of dates."""

from collections import Counter
from datetime import date

import polars as pl

from lifeval.tasks.reading.dates import Readings, read_date
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.values.conventions import DATE_ORDERS, Conventions, Parsed, SheetColumn
from lifeval.tasks.reading.values.words import is_blank

_NOT_A_DATE = "is not a date that exists, such as 2025-12-31"
_SET_ORDER = 'set date_order = "month_first" or "day_first" under [input]'
_SWAPS_THAT_ARE_NO_CHANCE = 3


def parse_dates(
    cells: pl.Series, meaning: Meaning, conventions: Conventions, column: SheetColumn, day_0: date
) -> Parsed:
    if meaning.unit in DATE_ORDERS:
        conventions.seen.add(meaning.unit)
    iso = cells.str.to_date("%Y-%m-%d", strict=False)
    # Polars would take 12-03-25 for a day in the year 12.
    is_iso = (iso >= date(1000, 1, 1)).fill_null(False)
    if is_iso.sum() == cells.count():
        return Parsed(iso)

    texts = cells.filter(~is_iso).drop_nulls().unique()
    readings = {text: read_date(text, meaning.name, day_0) for text in texts.filter(~is_blank(texts))}
    for each in readings.values():
        note_order(each, conventions)
        conventions.is_waiting |= each.month_first != each.day_first
    if not conventions.is_settled:
        _note_shapes(conventions.date_shapes.setdefault(column, Counter()), iso.filter(is_iso), readings)
    chosen = {text: choose_date(each, conventions) for text, each in readings.items()}
    days = {text: each for text, each in chosen.items() if isinstance(each, date)}
    causes = {text: each for text, each in chosen.items() if isinstance(each, str)}
    values = iso.zip_with(is_iso, cells.replace_strict(days, default=None, return_dtype=pl.Date))
    return Parsed(values, cells.replace_strict(causes, default=None, return_dtype=pl.String) if causes else None)


def note_order(readings: Readings, conventions: Conventions) -> None:
    month_first, day_first, may_be_year_first = readings
    if (month_first is None) != (day_first is None) and not may_be_year_first:
        conventions.seen.add("month_first" if month_first else "day_first")


def choose_date(readings: Readings, conventions: Conventions) -> date | str:
    """The date, or why there is none."""
    if readings.month_first == readings.day_first:
        return readings.month_first or _NOT_A_DATE
    order = conventions.date_order
    if order is None and conventions.conflict(DATE_ORDERS):
        return "the file has dates with the month first and dates with the day first: write them all one way"
    if order is None:
        return f"the file's dates do not show whether the month or the day comes first: {_SET_ORDER}"
    day = readings.month_first if order == "month_first" else readings.day_first
    return day or f"is not a date with the {order.replace('_', ' ')}, which is how this file is read"


def swapped_by_excel(shapes: Counter[str]) -> bool | None:
    """Whether Excel opened the column in the wrong order: None if there is no sign, False if too little to be sure.

    It then swaps day and month wherever it can, and leaves as text just the dates with a day above 12.
    """
    if not shapes["swappable"] or not shapes["text_late"] or shapes["real_late"] or shapes["text_early"]:
        return None
    return shapes["swappable"] >= _SWAPS_THAT_ARE_NO_CHANCE


def _note_shapes(shapes: Counter[str], real: pl.Series, texts: dict[str, Readings]) -> None:
    day, month = real.dt.day(), real.dt.month()
    shapes["real_late"] += int((day > 12).sum())
    shapes["swappable"] += int(((day <= 12) & (day != month)).sum())
    for month_first, day_first, _ in texts.values():
        shapes["text_late"] += (month_first is None) != (day_first is None)
        shapes["text_early"] += bool(month_first and day_first and month_first != day_first)
