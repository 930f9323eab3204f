"""When a death counts as reported, if its row does not say."""

import re
from pathlib import PurePosixPath

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_end
from lifeval.tasks.problems import problems_in

_MONTH_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?[0-3]\d)?(?!\d)")
_NEEDS_DATE = "needs a reported_date, or a month in the file's name, as in deaths_2025-12.csv"


def month_in_name(file: str) -> int | None:
    """The latest month in the name: one with two, such as a year's extract, ends with the later."""
    found = _MONTH_IN_NAME.findall(PurePosixPath(file).name)
    return max((12 * int(year) + int(month) - 1 for year, month in found), default=None)


def with_reported_dates(rows: pl.DataFrame, known: pl.DataFrame, file: str) -> tuple[pl.DataFrame, list[Problem]]:
    """Fill in the end of the month in the file's name, or else the day of death.

    The day of death cannot date news about an earlier report, among the `known` deaths or in this file.
    """
    if "reported_date" not in rows.columns:
        rows = rows.with_columns(reported_date=pl.lit(None, pl.Date))
    if (month := month_in_name(file)) is not None:
        return rows.with_columns(pl.col("reported_date").fill_null(month_end(month))), []

    retracts = pl.col("status").eq_missing("retracted") if "status" in rows.columns else pl.lit(False)
    undated = rows.filter(pl.col("reported_date").is_null())
    dates = pl.concat([frame.select("insured_id", other_date="death_date") for frame in (known, rows)])
    stood_before = known.select("insured_id", "death_date", reported_date="death_date").join(
        known, on=["insured_id", "death_date", "reported_date"], how="semi"
    )
    changed = (
        undated.filter(~retracts)
        .join(stood_before, on=["insured_id", "death_date"], how="anti")
        .join(dates, on="insured_id")
        .filter(pl.col("death_date") != pl.col("other_date"))
        .unique("source_row")
    )
    problems = problems_in(undated.filter(retracts), "status", f"a retraction {_NEEDS_DATE}", file)
    problems += problems_in(changed, "death_date", f"a changed date of death {_NEEDS_DATE}", file)
    return rows.with_columns(pl.col("reported_date").fill_null(pl.col("death_date"))), problems
