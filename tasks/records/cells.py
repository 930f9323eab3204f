"""Records cell by cell, as text, so that every kind can be compared and listed in one way."""

from collections.abc import Sequence

import polars as pl

from lifeval.schemas.inputs.kinds import Kind
from lifeval.tasks.records.inputs import Inputs, value_columns

RECORD = ("kind", "policy_id", "insured_id", "underwriter", "dated")
"""What tells apart the records of insureds, policies, reports and schedules."""
CELL = (*RECORD, "column_name")


def cell_text(name: str, dtype: pl.DataType) -> pl.Expr:
    text = pl.col(name).cast(pl.String)
    return text.str.strip_suffix(".0") if dtype == pl.Float64 else text


def record_columns(kind: Kind) -> dict[str, pl.Expr]:
    """`RECORD`, from a kind's key."""
    dated = [name for name in kind.key if name == "as_of" or name.endswith("_date")]
    return {
        "kind": pl.lit(kind.name),
        **{name: pl.col(name) if name in kind.key else pl.lit(None, pl.String) for name in RECORD[1:-1]},
        "dated": pl.col(dated[0]) if dated else pl.lit(None, pl.Date),
    }


def as_cells(rows: pl.DataFrame, kind: Kind, kept: Sequence[str] = ()) -> pl.DataFrame:
    """One row for each key and column: the key, the columns `kept`, `column_name` and `cell`."""
    values, index = value_columns(kind), [*kind.key, *kept]
    texts = rows.select(*index, *(cell_text(name, rows.schema[name]) for name in values))
    return texts.unpivot(values, index=index, variable_name="column_name", value_name="cell")


def cell_history(inputs: Inputs, kind: Kind, keys: pl.DataFrame) -> pl.DataFrame:
    """Each value that the cells of these records have had, in order, with the load, file and row that first gave it.

    `keys` has some of the key's columns.
    """
    stated = inputs.stated(kind).join(keys, on=keys.columns, how="semi", nulls_equal=True, maintain_order="left")
    cell = [*kind.key, "column_name"]
    is_first = pl.int_range(pl.len()).over(cell) == 0
    return (
        as_cells(stated, kind, ("load_id", "file", "source_row", "applied"))
        .filter(pl.col("applied").list.contains(pl.col("column_name")))
        .filter(is_first | pl.col("cell").ne_missing(pl.col("cell").shift().over(cell)))
        .drop("applied")
    )
