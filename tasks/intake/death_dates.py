"""When a death counts as reported, if its row does not say."""

import re
from pathlib import PurePosixPath

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_end, month_of
from lifeval.tasks.reading.dates import read_month
from lifeval.tasks.support.problems import problems_in

_MONTH_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?[0-3]\d)?(?!\d)")
_NAMED_MONTH = re.compile(r"(?i)(?<![a-z])[a-z]{3,9}[-_. ]?20\d\d(?!\d)")
_OTHER_ORDERS = (
    re.compile(r"(?i)(?<![0-9a-z])(?<!\d[-_. ])\d\d[-_. ]20\d\d(?!\d)"),
    re.compile(r"(?i)(?<!\d)20\d\d[-_. ]?[a-z]{3,9}(?![a-z])"),
)
"""As in 11-2025 and 2025 Nov. They count only in a name with no month in a usual form."""
_NEEDS_DATE = "needs a reported_date, or a month in the file's name, as in deaths_2025-12.csv"


def month_in_name(file: str, sheet: str | None = None) -> int | None:
    """The latest month in the sheet's name, or else the file's or its zip's: a year's extract has two."""
    path = PurePosixPath(file)
    for name in (sheet or "", path.name, *(part for part in path.parts if part.lower().endswith(".zip"))):
        months = [12 * int(year) + int(month) - 1 for year, month in _MONTH_IN_NAME.findall(name)]
        months += [month_of(first) for text in _NAMED_MONTH.findall(name) if (first := read_month(text))]
        others = [text for pattern in _OTHER_ORDERS for text in pattern.findall(name)]
        months = months or [month_of(first) for text in others if (first := read_month(text))]
        if months:
            return max(months)
    return None


def month_in_title(text: str) -> int | None:
    """The month that a nil report says it is for, if it names just one."""
    months = {month_of(first) for each in _NAMED_MONTH.findall(text) if (first := read_month(each))}
    return months.pop() if len(months) == 1 else None


def with_reported_dates(
    rows: pl.DataFrame, known: pl.DataFrame, month: int | None, file: str
) -> tuple[pl.DataFrame, list[Problem]]:
    """Fill in the end of the month in the file's name, or else the day of death.

    The day of death cannot date news about an earlier report, among the `known` deaths or in this file.
    Another date from another source is no such news: it stands beside the first, with a warning.
    """
    if "reported_date" not in rows.columns:
        rows = rows.with_columns(reported_date=pl.lit(None, pl.Date))
    if month is not None:
        return rows.with_columns(pl.col("reported_date").fill_null(month_end(month))), []

    retracts = pl.col("status").eq_missing("retracted") if "status" in rows.columns else pl.lit(False)
    undated = rows.filter(pl.col("reported_date").is_null())
    source = pl.col("source") if "source" in rows.columns else pl.lit(None, pl.String)
    dates = pl.concat(
        [
            known.select("insured_id", other_date="death_date", other_source="source"),
            rows.select("insured_id", other_date="death_date", other_source=source),
        ]
    )
    stood_before = known.select("insured_id", "death_date", reported_date="death_date").join(
        known, on=["insured_id", "death_date", "reported_date"], how="semi"
    )
    changed = (
        undated.filter(~retracts)
        .join(stood_before, on=["insured_id", "death_date"], how="anti")
        .join(dates, on="insured_id")
        .filter(pl.col("death_date") != pl.col("other_date"), source.eq_missing(pl.col("other_source")))
        .unique("source_row")
    )
    problems = problems_in(undated.filter(retracts), "status", f"a retraction {_NEEDS_DATE}", file)
    problems += problems_in(changed, "death_date", f"a changed date of death {_NEEDS_DATE}", file)
    return rows.with_columns(pl.col("reported_date").fill_null(pl.col("death_date"))), problems
