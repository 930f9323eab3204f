"""Which doubts are still open."""

from collections.abc import Iterator

import polars as pl

from lifeval.schemas.inputs.kinds import KINDS, PREMIUMS
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.cells import CELL, as_cells, record_columns
from lifeval.tasks.records.in_force import still_held
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import Records

_CELL = [*CELL, "cell"]


def resting_on_cells(inputs: Inputs) -> pl.DataFrame:
    """The doubts whose cells are as they were."""
    doubts = inputs.doubts.drop_nulls("kind")
    if doubts.is_empty():
        return doubts
    cells = pl.concat(_standing_cells(inputs, doubts))
    rows = doubts.join(cells, on=_CELL, how="semi", nulls_equal=True, maintain_order="left")
    return rows.unique(["code", "subject", *_CELL], keep="last", maintain_order=True)


def open_doubts(inputs: Inputs, records: Records) -> pl.DataFrame:
    """Those that no later row, rename or undoing has settled."""
    others = inputs.doubts.filter(pl.col("kind").is_null())
    if others.height:
        others = others.unique(["code", "subject", "other"], keep="last", maintain_order=True).drop_nulls("message")
        policies = records.policies
        counted = {
            "policy": policies["policy_id"],
            "insured": pl.concat([policies["insured_id"], policies["insured2_id"]]),
            "underwriter": records.reports["underwriter"],
        }
        both_count = pl.any_horizontal(
            (pl.col("about") == about) & pl.all_horizontal(pl.col("subject", "other").is_in(names.implode()))
            for about, names in counted.items()
        )
        others = others.filter(
            pl.when(code=Code.POSSIBLE_DUPLICATE)
            .then(both_count & (pl.col("subject") != pl.col("other")))
            .when(code=Code.POLICY_NOT_LISTED)
            .then(pl.col("subject").is_in(still_held(records.policies, records.deaths).implode()))
            .otherwise(True)
        )
    rows = resting_on_cells(inputs)
    if rows.height:
        rows = rows.filter(
            (pl.col("about") != "policy") | pl.col("subject").is_in(records.policies["policy_id"].implode())
        )
        closed = records.policies.drop_nulls("closed_date").filter(
            ~pl.col("policy_id").is_in(still_held(records.policies, records.deaths).implode())
        )
        rows = rows.filter(
            (pl.col("code") != Code.POLICY_REOPENED) | ~pl.col("subject").is_in(closed["policy_id"].implode())
        )
    return pl.concat([rows, others])


def _standing_cells(inputs: Inputs, doubts: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for kind in [each for each in KINDS if each.name in doubts["kind"]]:
        rows = inputs.standing(kind)
        if kind.key[0] in CELL:
            rows = rows.join(doubts, on=kind.key[0], how="semi", maintain_order="left")
        cells = as_cells(rows, kind).with_columns(**record_columns(kind))
        if "status" in rows.columns:
            used = rows.filter(pl.col("status").ne_missing("retracted"))
            used = used.unique("policy_id", keep="last") if kind is PREMIUMS else used
            in_use = cells.join(used, on=kind.key, how="semi", nulls_equal=True)
            cells = pl.concat([in_use, cells.filter(column_name="status")])
        yield cells.select(_CELL)
