"""Warnings about deaths that last until a later row settles them. They follow from the stored loads alone."""

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.inputs import Inputs

_NOT_RETRACTED = pl.col("status").ne_missing("retracted")
_REPORT = ["load_id", "source_row"]


def unsettled_death_warnings(inputs: Inputs) -> pl.DataFrame:
    """code, subject, message, and `since`, a date."""
    held = unsettled_reports(inputs)
    message = (
        pl.when(pl.col("insured_id") == "")
        .then(pl.format("The death in row {} could not be matched or ruled out, and is not counted.", "source_row"))
        .when(_NOT_RETRACTED)
        .then(pl.format("The death in {}, row {}, may be this life's, and is not counted.", "file", "source_row"))
        .otherwise(
            pl.format("The retraction in {}, row {}, may be this life's, and is not applied.", "file", "source_row")
        )
    )
    warnings = held.select(
        code=pl.lit(Code.DEATH_HELD),
        subject=pl.when(pl.col("insured_id") == "").then("file").otherwise("insured_id"),
        message=message + " `lifeval check` shows why; a row with the insured_id settles it.",
        since="reported_date",
    )
    return pl.concat([_vanished_deaths(inputs), warnings])


def unsettled_reports(inputs: Inputs) -> pl.DataFrame:
    """Held reports, one row for each candidate that is still open."""
    held = inputs.held_deaths().join(_readings(inputs), on="load_id", maintain_order="left")
    if held.is_empty():
        return held
    same_report = ["path", "insured_id", "death_date", "status"]
    is_current = pl.col("next_reading").is_null()
    held = held.filter(
        is_current | ((pl.col("insured_id") != "") & ~pl.col("is_read_again")),
        pl.col("load_id") == pl.col("load_id").max().over(same_report),
    )
    standing = inputs.standing(DEATHS).select(
        "insured_id", other_date="death_date", other_load="load_id", other_confirms=_NOT_RETRACTED
    )
    pairs = held.join(standing, on="insured_id")
    same_date, confirms = pl.col("death_date") == pl.col("other_date"), pl.col("other_confirms")
    is_later = pl.col("other_load") > pl.col("load_id")
    claimed = pairs.filter(_NOT_RETRACTED, confirms, same_date)
    answered = pairs.filter(same_date | is_later, ~confirms | is_later)
    dead = pl.col("insured_id").is_in(standing.filter("other_confirms")["insured_id"].implode())
    return (
        held.filter(_NOT_RETRACTED | dead)
        .join(claimed, on=_REPORT, how="anti")
        .join(answered, on=[*_REPORT, "insured_id"], how="anti")
        .sort("file", *_REPORT, "insured_id")
    )


def _readings(inputs: Inputs) -> pl.DataFrame:
    """For each load, the first load of the next reading of its path, and whether that was of the same bytes."""
    readings = inputs.loads.unique(["path", "reading"], keep="first", maintain_order=True).select(
        "path",
        "reading",
        next_reading=pl.col("load_id").shift(-1).over("path"),
        is_read_again=pl.col("file_hash").eq_missing(pl.col("file_hash").shift(-1).over("path")),
    )
    return inputs.loads.join(readings, on=["path", "reading"]).select("load_id", "next_reading", "is_read_again")


def _vanished_deaths(inputs: Inputs) -> pl.DataFrame:
    """Deaths that a file once had and no longer has, with no row about the life since they went."""
    stated = inputs.stated(DEATHS)
    news = stated.filter(pl.col("applied").list.len() > 0)
    last_news = news.group_by("insured_id").agg(last_news=pl.col("load_id").max())
    message = (
        pl.when("is_read_again")
        .then(pl.format("The report in {} no longer matches this life for certain.", "file"))
        .otherwise(pl.format("This death is no longer in {}.", "file"))
    )
    return (
        stated.unique(["path", *DEATHS.key], keep="last", maintain_order=True)
        .filter(_NOT_RETRACTED)
        .join(_readings(inputs), on="load_id")
        .join(last_news, on="insured_id")
        .filter(pl.col("last_news") < pl.col("next_reading"))
        # An erased life has no name or number left to be matched by.
        .join(inputs.erasures.group_by("insured_id").agg(erased=pl.min("load_id")), on="insured_id", how="left")
        .filter((pl.col("next_reading") < pl.col("erased")).fill_null(True))
        .select(
            code=pl.lit(Code.DEATH_VANISHED),
            subject="insured_id",
            message=message + " It still stands: confirm or retract it with a new row.",
            since="reported_date",
        )
    )
