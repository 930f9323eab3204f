"""Premiums laid out wide, or by year, into one row a due date. A year's is spread evenly over its months."""

from datetime import date

import numpy as np
import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.reading.dates import EXCEL_DAY_0, Readings
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.rows.cells import Cells
from lifeval.tasks.reading.rows.first_year import FirstYear
from lifeval.tasks.reading.values.conventions import Conventions
from lifeval.tasks.reading.values.date_cells import choose_date
from lifeval.tasks.support.problems import problems_in

_POLICY_YEARS, _CALENDAR_YEARS = (1, 150), (1980, 2199)


def from_periods(
    schedules: pl.DataFrame, sheet: Sheet, layout: Layout, cells: Cells, conventions: Conventions, first_year: FirstYear
) -> pl.DataFrame:
    """One row for each month of each filled cell."""
    periods = layout.periods
    is_dated = all(each.first_day for each in periods.values())
    firsts = _first_days(sheet, layout, conventions) if is_dated else {}
    if not is_dated and len({each.months_after_start for each in periods.values()}) < len(periods):
        raise InputError([Problem("two columns are for the same year or month", sheet.place, layout.row)])
    ordered = sorted(periods, key=lambda position: (firsts.get(position), periods[position].months_after_start))
    lengths = np.array([periods[position].months for position in ordered])
    grid = cells.rows.select(map(str, ordered)).to_numpy(order="c")
    if lengths.max() > 1:
        grid = np.repeat(grid / lengths, lengths, axis=1)
    amounts = pl.Series("amount", grid.ravel(), nan_to_null=True)
    filled, width = amounts.is_not_null().arg_true(), grid.shape[1]
    months = pl.DataFrame(
        [
            (firsts.get(position), periods[position].months_after_start + month)
            for position in ordered
            for month in range(periods[position].months)
        ],
        {"first": pl.Date, "after": pl.Int64},
        orient="row",
    )
    rows = schedules[filled // width].with_columns(amounts.drop_nulls())
    if is_dated:
        return rows.with_columns(due_date=_later(months["first"], months["after"]).gather(filled % width))
    return rows.with_columns(due_date=_later(first_year.starts(rows, sheet.place), months["after"][filled % width]))


def from_years(rows: pl.DataFrame, place: str, first_year: FirstYear) -> pl.DataFrame:
    """From one row a year, with the year in a column."""
    year = pl.col("year")
    is_calendar = year.is_between(*_CALENDAR_YEARS)
    is_year = (is_calendar | year.is_between(*_POLICY_YEARS)) & (year == year.floor())
    cause = "must be a calendar year, or a policy year from 1"
    if problems := problems_in(rows.filter(~is_year.fill_null(False)), "year", cause, place):
        raise InputError(problems)
    rows = rows.with_columns(year.cast(pl.Int64))
    if rows.select(is_calendar.all()).item():
        rows = rows.with_columns(first=pl.date(year, 1, 1), after=0)
    elif problems := problems_in(rows.filter(is_calendar), "year", "is a calendar year among policy years", place):
        raise InputError(problems)
    else:
        rows = rows.with_columns(first=first_year.starts(rows, place), after=12 * (year - 1))
    rows = rows.with_columns(pl.col("amount") / 12, after=pl.int_ranges("after", pl.col("after") + 12)).explode("after")
    return rows.with_columns(due_date=_later(rows["first"], rows["after"])).drop("year", "first", "after")


def _later(days: pl.Series, months: pl.Series) -> pl.Series:
    return days.dt.offset_by(months.cast(pl.String) + "mo") if len(days) else days


def _first_days(sheet: Sheet, layout: Layout, conventions: Conventions) -> dict[int, date]:
    """With one column a month, the order of day and month is the one that puts each in a month of its own."""
    readings: list[Readings] = [each.first_day for each in layout.periods.values() if each.first_day]
    orders = [[each.month_first for each in readings], [each.day_first for each in readings]]
    monthly = [days for days in orders if len({(day.year, day.month) for day in days if day}) == len(days)]
    chosen = monthly[0] if len(monthly) == 1 else [choose_date(each, conventions) for each in readings]
    days: dict[int, date] = {}
    for position, day in zip(layout.periods, chosen, strict=True):
        header = layout.header[position]
        if not isinstance(day, date) or day in days.values():
            cause = day if isinstance(day, str) else "another column is for the same date"
            raise InputError([Problem(cause, sheet.place, layout.row, header)])
        is_serial = header.isdigit() and len(header) == 5
        days[position] = day + (sheet.day_0 - EXCEL_DAY_0) if is_serial else day
    return days
