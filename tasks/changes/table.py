"""The changes in order of effect, as people are shown them."""

import polars as pl

from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.inputs.kinds import DEATHS, DERIVED, POLICIES, STORED_KINDS, TRANSACTIONS
from lifeval.schemas.results.changes import InputChange
from lifeval.tasks.changes.comparison import Basis, Comparison
from lifeval.tasks.changes.listing import ADDED, CHANGED
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import PERSONAL
from lifeval.tasks.support.money import money

MASK = "***"
PRIVATE = (*PERSONAL, "birth_date", "sex", "smoker", "maturity_date", "issue_age", "reason")
"""A maturity is often a birthday, and a reason is free text, which an erasure would have to find."""
_SERIES = ("premiums", "death_benefits")


def change_table(comparison: Comparison, basis: Basis, masked: tuple[str, ...] = PRIVATE) -> pl.DataFrame:
    """The rows of `input_changes`."""
    mendings = comparison.after.mendings.filter(pl.col("load_id") > comparison.before.last_load_id).select(
        "subject", kind="about", change="action", new_value="new_name", new_file=pl.format("by {}", "made_by")
    )
    listed = _counted(comparison.after) if comparison.is_of_a_new_fund else _listed(comparison, basis, masked)
    rows = pl.concat([pl.DataFrame(schema=dtypes_of(InputChange)), mendings, listed], how="diagonal_relaxed")
    numbered = rows.with_columns(pl.col("row_count").fill_null(1), change_order=pl.int_range(1, pl.len() + 1))
    return conformed(InputChange, numbered)


def _counted(inputs: Inputs) -> pl.DataFrame:
    file = pl.coalesce(pl.format("{}[{}]", "path", "sheet"), "path")
    return (
        inputs.loads.filter(pl.col("rows_stored") > 0)
        .group_by("kind", new_file=file, maintain_order=True)
        .agg(row_count=pl.max("rows_stored"), change=pl.lit(ADDED))
    )


def _listed(comparison: Comparison, basis: Basis, masked: tuple[str, ...]) -> pl.DataFrame:
    changes = comparison.changes
    if changes.is_empty():
        return pl.DataFrame()
    rows = changes.join(_effects(comparison, basis), on="number", how="left", maintain_order="left")
    is_routine = (
        (pl.col("kind") == TRANSACTIONS.name) & (pl.col("change") == ADDED) & (pl.col("column_name") != "status")
    )
    is_routine &= pl.col("effect").fill_null(0) == 0
    payments = rows.filter(is_routine).group_by("kind", "change", new_file="file", maintain_order=True).len("row_count")

    def shown(side: str) -> pl.Expr:
        cell, column = pl.col(side), pl.col("column_name")
        described = cell.replace(_described(comparison.after, changes.filter(column.is_in(_SERIES))[side]))
        return (
            pl.when(column.is_in(masked), cell.is_not_null())
            .then(pl.lit(MASK))
            .when(column == "years", cell.is_not_null())
            .then(pl.lit(f"the {side} ledger"))
            .otherwise(described)
        )

    others = (
        rows.filter(~is_routine)
        .sort(-pl.col("size").fill_null(0), "group", "rank", pl.col("change") != CHANGED, "number", nulls_last=True)
        .select(
            *("kind", "record", "change", "column_name", "old_file", "source_row"),
            "subject",
            old_value=shown("old"),
            new_value=shown("new"),
            new_file="file",
            effect=money(pl.col("effect")),
        )
    )
    return pl.concat([others, payments], how="diagonal_relaxed")


def _effects(comparison: Comparison, basis: Basis) -> pl.DataFrame:
    """For each change's `number`: its `effect`, and the `group`, `size` and `rank` that put it in order."""
    first = [DEATHS.name, POLICIES.name, DERIVED.name]
    kinds = [*first, *(kind.name for kind in STORED_KINDS if kind.name not in first)]
    bearings = comparison.bearings.with_columns(rank=pl.col("kind").cast(pl.Enum(kinds)).to_physical())
    # A premium or a fee moves no value unless it is paid on a claim, and a fund may send one for every policy.
    dead = comparison.records.deaths["insured_id"].implode()
    claims = comparison.records.policies.filter(pl.any_horizontal(pl.col("insured_id", "insured2_id").is_in(dead)))
    bearings = bearings.filter(
        (pl.col("kind") != TRANSACTIONS.name) | pl.col("policy_id").is_in(claims["policy_id"].implode())
    )
    effects = comparison.effects(bearings["policy_id"], basis).select(
        "policy_id", moved=pl.col("after") - pl.col("before")
    )
    moved, leads = pl.col("moved"), pl.col("leads")
    return (
        bearings.join(effects, on="policy_id")
        .sort("rank", "number", "policy_id")
        .with_columns(leads=pl.col("policy_id").is_first_distinct() & moved.is_not_null())
        .group_by("number")
        .agg(
            pl.first("rank"),
            effect=pl.when(leads.any()).then(moved.filter(leads).sum()),
            size=moved.abs().max(),
            group=pl.col("policy_id").sort_by(moved.abs().fill_null(0), "policy_id").last(),
        )
    )


def _described(inputs: Inputs, series_ids: pl.Series) -> dict[str, str]:
    """A schedule is stored under a hash, which would tell nobody anything."""
    series = inputs.series.filter(pl.col("series_id").is_in(series_ids.implode()))
    dates, amounts = pl.col("dates").list, pl.col("amounts").list
    text = pl.format(
        "{} from {} to {}, {} at first and {} on average",
        dates.len(),
        *(day.dt.strftime("%Y-%m") for day in (dates.first(), dates.last())),
        *(amount.round().cast(pl.Int64) for amount in (amounts.first(), amounts.mean())),
    )
    return dict(series.select("series_id", text=text).iter_rows())
