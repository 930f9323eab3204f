"""A premium file's rows into whole schedules."""

import numpy as np
import polars as pl
import pyarrow as pa

from lifeval.actuarial.arrays import Ints
from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import PREMIUMS
from lifeval.schemas.months import month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.series import series_ids
from lifeval.tasks.support.problems import first_few, problems_in
from lifeval.tasks.support.warnings import FundWarning

_SERIES = {"premiums": "amount", "death_benefits": "death_benefit"}


def without_blanks(rows: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    """Polars would copy a large file's rows even to drop none of them."""
    return rows.drop_nulls(columns) if any(rows[name].has_nulls() for name in columns) else rows


def group_schedules(rows: pl.DataFrame, file: str) -> tuple[pl.DataFrame, pl.DataFrame, list[Problem]]:
    """One row a schedule, and the series that those rows name. It takes the key's columns out of `rows`."""
    key = [name for name in PREMIUMS.key if name in rows.columns]
    rows = without_blanks(rows, ["policy_id", "due_date", "amount"])
    edges, schedules = _runs(rows, key)
    problems = []
    # Files nearly always come in order, and sorting millions of rows is most of the work.
    if schedules[key].is_duplicated().any() or len(_not_later(rows, edges)):
        rows = rows.sort(*key, "due_date", "source_row")
        edges, schedules = _runs(rows, key)
        repeated = _not_later(rows, edges)
        problems += problems_in(
            rows[repeated].with_columns(other=rows["source_row"].gather(repeated - 1)),
            "due_date",
            pl.format("row {} of the same schedule is due on this day too: make them one row", "other"),
            file,
        )
    if "status" in rows.columns:
        mixed = np.setdiff1d(_edges([rows["status"].eq_missing("retracted")]), edges)
        problems += problems_in(rows[mixed], "status", "must be the same for a whole schedule", file)

    for name in key:
        rows.drop_in_place(name)
    series = []
    for name, column in _SERIES.items():
        if column in rows.columns:
            lists = _lists(rows, column, edges)
            schedules = schedules.with_columns(lists["series_id"].alias(name))
            series.append(without_blanks(lists, ["series_id"]))
    return schedules, pl.concat(series), problems


def _edges(columns: list[pl.Series]) -> Ints:
    """The rows at which any of them changes, with 0 and their length."""
    ends = [each.rle().struct.field("len").to_numpy().cumsum(dtype=np.int64) for each in columns]
    return np.unique(np.concatenate([[0], *ends]))


def _runs(rows: pl.DataFrame, key: list[str]) -> tuple[Ints, pl.DataFrame]:
    """The edges of each run of rows with one key, and its first row."""
    edges, is_first = _edges([rows[name] for name in key]), np.zeros(rows.height, dtype=np.bool_)
    is_first[edges[:-1]] = True
    mask = pl.Series(is_first)
    return edges, pl.DataFrame(rows[name].filter(mask) for name in (*key, "status", "source_row") if name in rows)


def _not_later(rows: pl.DataFrame, edges: Ints) -> Ints:
    """The rows that are due no later than the one before them in their run."""
    days = rows["due_date"].to_physical().to_numpy()
    return np.setdiff1d(np.flatnonzero(days[1:] <= days[:-1]) + 1, edges)


def _lists(rows: pl.DataFrame, column: str, edges: Ints) -> pl.DataFrame:
    """For each run, the series of its filled cells in this column. With none, its series_id is null."""
    cells = {"dates": rows["due_date"], "amounts": rows[column], "source_rows": rows["source_row"].cast(pl.Int32)}
    if rows[column].has_nulls():
        is_filled = rows[column].is_not_null()
        edges = np.searchsorted(is_filled.arg_true().to_numpy(), edges)
        cells = {name: each.filter(is_filled) for name, each in cells.items()}
    lists = pl.DataFrame(
        pl.Series(name, pa.LargeListArray.from_arrays(edges, each.rechunk().to_arrow())) for name, each in cells.items()
    )
    return lists.with_columns(series_ids(lists))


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
