"""Who is known to be dead on a given date."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from lifeval.schemas.warnings import Code
from lifeval.tasks.support.warnings import warnings_for


def known_deaths(rows: pl.DataFrame, known_at: date, died_by: date = date.max) -> pl.DataFrame:
    """One row a dead life: death_date by the latest report that stands, and when the fund first heard of it.

    A cumulative list repeats a death every month, which must not lengthen its reporting delay.
    """
    if rows.is_empty():
        return rows[["insured_id", "death_date", "reported_date"]]
    died, reported = pl.col("death_date").last(), pl.col("reported_date")
    return (
        _unretracted(rows, known_at)
        .sort("reported_date", "death_date")
        .with_columns(died.over("insured_id"))
        .group_by("insured_id")
        .agg(died, reported.filter(reported >= pl.col("death_date")).min().fill_null(reported.last()))
        .filter(pl.col("death_date") <= died_by)
    )


def disputed_deaths(rows: pl.DataFrame, known_at: date) -> Iterator[pl.DataFrame]:
    """Warnings of deaths that stand although the sources disagree."""
    if rows["insured_id"].n_unique() == rows.height:
        return
    confirmed = _standing(_unretracted(rows, known_at), known_at)
    dates = confirmed.group_by("insured_id").agg(dates=pl.col("death_date").n_unique())
    yield warnings_for(
        dates.filter(pl.col("dates") > 1),
        Code.DEATH_DATES_DISAGREE,
        "insured_id",
        "Sources give different dates of death. The latest reported is used.",
    )
    retractions = _standing(rows, known_at).filter(pl.col("source").is_not_null(), status="retracted")
    last_confirmed = confirmed.group_by("insured_id").agg(confirmed=pl.col("reported_date").max())
    yield warnings_for(
        retractions.join(last_confirmed, on="insured_id").filter(pl.col("reported_date") >= pl.col("confirmed")),
        Code.DEATH_PARTLY_RETRACTED,
        "insured_id",
        "One source retracted this death and another still reports it, so it stands. "
        "A retraction with no source withdraws them all.",
    )


def late_warnings(rows: pl.DataFrame, known_at: date, month_end: date) -> Iterator[pl.DataFrame]:
    """Warnings of what was reported after the cut-off about deaths up to the month's end."""
    late = rows.filter(pl.col("reported_date") > known_at)["insured_id"]
    if late.is_empty():
        return
    rows = rows.filter(pl.col("insured_id").is_in(late.implode()))
    if not (rows["death_date"] <= month_end).any():
        return
    then, now = known_deaths(rows, known_at, month_end), known_deaths(rows, date.max, month_end)
    yield warnings_for(
        now.join(then, on="insured_id", how="anti"),
        Code.DEATH_AFTER_CUTOFF,
        "insured_id",
        pl.format(
            "Died by the month's end, but reported on {}, after the cut-off, so valued as alive. "
            "Restate with --known-at to count it.",
            "reported_date",
        ),
    )
    yield warnings_for(
        then.join(now, on="insured_id", how="anti"),
        Code.RETRACTION_AFTER_CUTOFF,
        "insured_id",
        "Valued as dead, but the death was withdrawn after the cut-off. Restate with --known-at to remove it.",
    )


def _standing(rows: pl.DataFrame, known_at: date) -> pl.DataFrame:
    """Each life and source's latest row. `rows` is in key order."""
    known = rows.filter(pl.col("reported_date") <= known_at)
    return known.unique(["insured_id", "source"], keep="last", maintain_order=True)


def _unretracted(rows: pl.DataFrame, known_at: date) -> pl.DataFrame:
    """The reports made since their source's last retraction, and since the last one with no source."""
    known = rows.filter(pl.col("reported_date") <= known_at)
    if "retracted" not in known["status"]:
        return known
    retracted = pl.when(status="retracted").then("reported_date")
    withdrawn = pl.max_horizontal(
        retracted.max().over("insured_id", "source"),
        pl.when(pl.col("source").is_null()).then(retracted).max().over("insured_id"),
    )
    return known.filter((pl.col("reported_date") > withdrawn).fill_null(True))
