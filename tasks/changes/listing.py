"""Each record added or removed, and each value changed, between two states of the inputs."""

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS, DERIVED, POLICIES, PREMIUMS, STORED_KINDS, Kind
from lifeval.tasks.records.cells import RECORD, as_cells, cell_history, cell_text, record_columns
from lifeval.tasks.records.inputs import Inputs, value_columns
from lifeval.tasks.records.policy_rows import CLOSING, IS_CHANGE
from lifeval.tasks.records.standing import PLACE

CHANGE_SCHEMA = pl.Schema(
    {
        **dict.fromkeys(RECORD, pl.String()),
        "dated": pl.Date(),
        **dict.fromkeys(("subject", "record", "change", "column_name", "old", "new", "old_file", "file"), pl.String()),
        "source_row": pl.Int64(),
        "load_id": pl.Int64(),
    }
)
ADDED, CHANGED, REMOVED = "added", "changed", "removed"
NO_VALUE = ("first_name", "last_name", "ssn", "impairment", "carrier", "reason", "approved_by")
MOVES_NO_VALUE = pl.col("column_name").is_in(NO_VALUE)
_MAIN = (
    *("account_value", "face_amount", "le_months", "multiplier", "premiums", "amount", "value", "death_date"),
    *("discount_rate", "rating"),
)
_UNSHOWN_KEYS = ("cents", "occurrence", "reference")


def changes_between(before: Inputs, after: Inputs) -> pl.DataFrame:
    """Both must go by the same names."""
    found = [CHANGE_SCHEMA.to_frame()]
    for kind in STORED_KINDS:
        if before.statements[kind.name].equals(after.statements[kind.name]):
            continue
        rest = [pl.col(name).cast(pl.String) for name in kind.key[1:] if name not in _UNSHOWN_KEYS]
        record = pl.concat_str(*rest, pl.lit(None, pl.String), separator=" ", ignore_nulls=True).replace("", None)
        found += [
            rows.with_columns(subject=pl.col(kind.key[0]).cast(pl.String), record=record, **record_columns(kind))
            for rows in _of_kind(before, after, kind)
            if rows.height
        ]
    rows = pl.concat(found, how="diagonal_relaxed").select(*CHANGE_SCHEMA)
    return rows.filter((pl.col("kind") != DERIVED.name) | pl.col("column_name").is_in(["premiums", "death_benefits"]))


def _of_kind(before: Inputs, after: Inputs, kind: Kind) -> list[pl.DataFrame]:
    old, new, key = before.standing(kind), after.standing(kind), kind.key
    added = new.join(old, on=key, how="anti", nulls_equal=True, maintain_order="left")
    if old.is_empty():
        return [_whole(added, kind, ADDED)]
    removed = old.join(new, on=key, how="anti", nulls_equal=True, maintain_order="left")
    paired = new.join(old, on=key, nulls_equal=True, maintain_order="left")
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_right")) for name in value_columns(kind))
    found = [_whole(removed, kind, REMOVED)]
    if (keys := paired.filter(differs).select(key)).height:
        found.append(_cells_changed(before, after, kind, keys))
    if kind in (POLICIES, PREMIUMS, DERIVED) and added["as_of"].count():
        found.append(dated := _dated_changes(added.drop_nulls("as_of"), new, kind))
        added = added.join(dated, on=key, how="anti", maintain_order="left")
    if kind is DEATHS:
        # A list that is sent each month reports its old deaths again.
        said = [pl.col("insured_id", "death_date"), pl.col("status").fill_null("confirmed")]
        last = old.sort("reported_date").unique("insured_id", keep="last").select(said)
        added = added.join(last, left_on=said, right_on=last.columns, how="anti", maintain_order="left")
    return [*found, _whole(added, kind, ADDED)]


def _whole(rows: pl.DataFrame, kind: Kind, change: str) -> pl.DataFrame:
    """Each record by its main value, or as retracted."""
    cases = [(pl.col(name).is_not_null(), name) for name in _MAIN if name in rows.columns]
    cases = [(pl.col("status") == "retracted", "status")] * ("status" in rows.columns) + cases
    blank = pl.lit(None, pl.String)
    name = pl.coalesce(*(pl.when(applies).then(pl.lit(each)) for applies, each in cases), blank)
    cell = pl.coalesce(*(pl.when(applies).then(cell_text(each, rows.schema[each])) for applies, each in cases), blank)
    listed = rows.select(*kind.key, *PLACE, new=cell, column_name=name, change=pl.lit(change))
    return (
        listed if change == ADDED else listed.drop("load_id", "source_row").rename({"new": "old", "file": "old_file"})
    )


def _cells_changed(before: Inputs, after: Inputs, kind: Kind, keys: pl.DataFrame) -> pl.DataFrame:
    cell = [*kind.key, "column_name"]
    old, new = (
        cell_history(each, kind, keys).unique(cell, keep="last", maintain_order=True) for each in (before, after)
    )
    return (
        new.rename({"cell": "new"})
        .join(
            old.select(*cell, old="cell", old_file="file"),
            on=cell,
            how="full",
            coalesce=True,
            nulls_equal=True,
            maintain_order="left_right",
        )
        .filter(pl.col("new").ne_missing(pl.col("old")))
        .with_columns(change=pl.lit(CHANGED))
    )


def _dated_changes(added: pl.DataFrame, standing: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """A dated row changes what the policy's earlier rows had."""
    rows = standing.join(added, on="policy_id", how="semi", maintain_order="left")
    cells = as_cells(rows, kind, ("load_id", "file", "source_row")).drop_nulls("cell")
    same_cell, is_event = ("policy_id", "column_name"), pl.col("column_name").is_in([*CLOSING, "status"])
    return (
        cells.with_columns(
            old=pl.when(~is_event).then(pl.col("cell").shift().over(same_cell)),
            old_file=pl.when(~is_event).then(pl.col("file").shift().over(same_cell)),
        )
        .join(added, on=kind.key, how="semi", maintain_order="left")
        .join(rows.filter(IS_CHANGE), on=kind.key, how="semi", maintain_order="left")
        .filter(pl.col("cell").ne_missing(pl.col("old")))
        .rename({"cell": "new"})
        .with_columns(change=pl.lit(CHANGED))
    )
