"""A premium file's rows into whole schedules."""

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import PREMIUMS
from lifeval.schemas.months import month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.series import series_ids
from lifeval.tasks.support.problems import first_few, problems_in
from lifeval.tasks.support.warnings import FundWarning

_SERIES = {"premiums": "amount", "death_benefits": "death_benefit"}


def group_schedules(rows: pl.DataFrame, file: str) -> tuple[pl.DataFrame, pl.DataFrame, list[Problem]]:
    """One row a schedule, and the series that those rows name."""
    key = [name for name in PREMIUMS.key if name in rows.columns]
    rows = rows.drop_nulls(["policy_id", "due_date", "amount"])
    same_schedule = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in key)
    days_since_last = pl.col("due_date").to_physical().diff()
    # Files nearly always come in order, and sorting millions of rows is most of the work.
    first_rows = rows.filter(~same_schedule).select(key)
    if first_rows.is_duplicated().any() or rows.select((same_schedule & (days_since_last < 0)).any()).item():
        rows = rows.sort(*key, "due_date", "source_row")
    rows = rows.with_columns(schedule=(~same_schedule).cum_sum().set_sorted())

    problems = problems_in(
        rows.with_columns(other=pl.col("source_row").shift()).filter(same_schedule & (days_since_last == 0)),
        "due_date",
        pl.format("row {} of the same schedule is due on this day too: make them one row", "other"),
        file,
    )
    if "status" in rows.columns:
        retracted = pl.col("status").eq_missing("retracted")
        mixed = rows.filter(same_schedule & (retracted != retracted.shift()))
        problems += problems_in(mixed, "status", "must be the same for a whole schedule", file)

    kept = [name for name in (*key, "status", "source_row") if name in rows.columns]
    schedules = rows.filter(~same_schedule).select("schedule", *kept)
    series = []
    for name, column in _SERIES.items():
        if column in rows.columns:
            lists = (
                rows.select("schedule", "due_date", column, pl.col("source_row").cast(pl.Int32))
                .drop_nulls(column)
                .group_by("schedule", maintain_order=True)
                .agg(dates="due_date", amounts=column, source_rows="source_row")
            )
            lists = lists.with_columns(series_ids(lists))
            named = lists.select("schedule", pl.col("series_id").alias(name))
            schedules = schedules.join(named, on="schedule", how="left", maintain_order="left")
            series.append(lists.drop("schedule"))
    return schedules.drop("schedule"), pl.concat(series), problems


def shortened_schedules(
    changes: pl.DataFrame, series: pl.DataFrame, stored: Inputs, file: str, is_reread: bool
) -> tuple[list[Problem], list[FundWarning]]:
    """A file of this month's premiums alone must not wipe out the schedule and leave the cover free.

    A file that `is_reread` under new settings may replace what it was taken to say before.
    """
    undated = pl.col("as_of").is_null() & pl.col("status").ne_missing("retracted")

    def with_spans(schedules: pl.DataFrame, lists: pl.DataFrame) -> pl.DataFrame:
        dates = pl.col("dates").list
        spans = lists.select(premiums="series_id", first=month_expr(dates.first()), last=month_expr(dates.last()))
        return schedules.filter(undated).join(spans.unique(), on="premiums")

    new = with_spans(changes.filter(pl.col("applied").list.contains("premiums")), series)
    old = with_spans(stored.standing(PREMIUMS), stored.series).select("policy_id", "file", "first", "last")
    old = old.filter(pl.col("file") != file) if is_reread else old
    shorter = pl.col("last") - pl.col("first") < pl.col("last_old") - pl.col("first_old")
    apart = (pl.col("first") > pl.col("last_old")) | (pl.col("last") < pl.col("first_old"))
    cause = pl.format(
        "this schedule has no as_of, and would replace a longer one, or one for other months, from {}. "
        "If these are payments that were made, put the file in inbox/transactions/. "
        "Otherwise send the whole schedule, with an as_of if it is a new illustration",
        "file",
    )
    replaced = new.join(old, on="policy_id", suffix="_old", maintain_order="left")
    later = replaced.filter(pl.col("first") > pl.col("first_old"))["policy_id"].to_list()
    message = (
        "With no as_of, these schedules replace ones that began earlier, whose first premiums now count as never due: "
        f"{first_few(later)}. If they are new illustrations, give them an as_of and send the old ones again."
    )
    warnings = [FundWarning(Code.SCHEDULE_STARTS_LATER, file, message)] if later else []
    return problems_in(replaced.filter(shorter | apart), "policy_id", cause, file), warnings
