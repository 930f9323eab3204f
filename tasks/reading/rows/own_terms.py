"""Columns that only stand for others, turned into those."""

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.tasks.reading.people import split_names
from lifeval.tasks.reading.rows.objections import NO, YES
from lifeval.tasks.reading.values.vocabulary import OPEN
from lifeval.tasks.support.problems import problems_in


def in_own_terms(rows: pl.DataFrame, place: str) -> pl.DataFrame:
    if "decedent" in rows.columns and not {"full_name", "first_name", "last_name"}.intersection(rows.columns):
        # Under `Deceased` there may as well be a Y or a date.
        is_name = ~pl.col("decedent").str.contains(f"{YES}|{NO}|[0-9]|(?i)^(?:deceased|dead|insured|confirmed)$")
        rows = rows.with_columns(full_name=pl.when(is_name).then("decedent"))
    if "full_name" in rows.columns:
        rows = with_split_names(rows)
    if "median_le" in rows.columns:
        rows = _with_medians(rows, place)
    if "closed_reason" in rows.columns:
        # The date beside `In Force` is that of the status, and closes nothing.
        is_open = pl.col("closed_reason").eq_missing(OPEN)
        closing = [name for name in ("closed_reason", "closed_date") if name in rows.columns]
        rows = rows.with_columns(pl.when(~is_open).then(pl.col(closing)), is_open=is_open)
    return rows


def with_split_names(rows: pl.DataFrame) -> pl.DataFrame:
    first, last = split_names(rows["full_name"])
    return rows.drop("full_name").with_columns(each for each in (first, last) if each.name not in rows.columns)


def _with_medians(rows: pl.DataFrame, place: str) -> pl.DataFrame:
    stated = pl.col("le_type") if "le_type" in rows.columns else pl.lit(None, pl.String)
    other = pl.col("le_months") if "le_months" in rows.columns else pl.lit(None, pl.Float64)
    is_median = other.is_null() & pl.col("median_le").is_not_null()
    cause = 'the header says that the LE is a median. If it is not, set the header to "le_months" under [columns]'
    if problems := problems_in(rows.filter(is_median & (stated == "mean")), "le_type", cause, place):
        raise InputError(problems)
    if "le_months" in rows.columns and "median_le_months" not in rows.columns:
        rows = rows.with_columns(median_le_months=pl.when(other.is_not_null()).then("median_le"))
    return rows.with_columns(
        le_months=pl.coalesce(other, "median_le"),
        le_type=pl.when(is_median).then(pl.lit("median")).otherwise(stated),
    ).drop("median_le")
