"""Calendar months as the integer `12 * year + month - 1`, so that they subtract."""

import calendar
import re
from datetime import date

import polars as pl

from lifeval.schemas.errors import InputError

EPOCH_MONTH = 12 * 1970
"""The month that numpy's dates count from."""


def month_of(day: date) -> int:
    return 12 * day.year + day.month - 1


def month_end(month: int) -> date:
    year, index = divmod(month, 12)
    return date(year, index + 1, calendar.monthrange(year, index + 1)[1])


def month_name(month: int) -> str:
    return f"{month_end(month):%Y-%m}"


def parse_month(text: str) -> int:
    match = re.fullmatch(r"((?:19|2[01])\d\d)-(0[1-9]|1[0-2])", text)
    if match is None:
        raise InputError(f"{text!r} is not a month: write it as 2025-12")
    return 12 * int(match[1]) + int(match[2]) - 1


def last_full_month() -> int:
    return month_of(date.today()) - 1


def month_expr(day: str | pl.Expr) -> pl.Expr:
    dates = pl.col(day) if isinstance(day, str) else day
    return dates.dt.year().cast(pl.Int64) * 12 + dates.dt.month() - 1


def month_end_expr(month: pl.Expr) -> pl.Expr:
    return pl.date(month // 12, month % 12 + 1, 1).dt.month_end()
