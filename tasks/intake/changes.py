"""Which of a file's rows are news.

A cell applies only if it differs from what the same path last said, so editing an old file never
undoes a later correction to its other rows or columns.
"""

from collections.abc import Collection

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, Kind
from lifeval.tasks.records.inputs import statement_schema, value_columns
from lifeval.tasks.support.problems import problems_in


def without_duplicates(rows: pl.DataFrame, kind: Kind, file: str) -> tuple[pl.DataFrame, list[Problem]]:
    """A repeated row is harmless. Two different rows with one key are a problem."""
    key = [name for name in kind.key if name in rows.columns]
    if not rows.select(key).is_duplicated().any():
        return rows, []
    values = [name for name in rows.columns if name not in (*key, "source_row")]
    first = rows.unique(key, keep="first", maintain_order=True)
    paired = rows.join(first, on=key, nulls_equal=True, suffix="_first")
    cause = pl.format(f"conflicts with row {{}}, which has the same {', '.join(key)}", "source_row_first")
    problems = [
        problem
        for name in values
        for problem in problems_in(paired.filter(pl.col(name).ne_missing(pl.col(f"{name}_first"))), name, cause, file)
    ]
    return first, problems


def as_statements(
    rows: pl.DataFrame, kind: Kind, load_id: int, said_before: pl.DataFrame, only_if_filled: Collection[str] = ()
) -> pl.DataFrame:
    """The rows to store, each with the columns that it changes in `applied`."""
    schema = statement_schema(kind)
    values = [name for name in value_columns(kind) if name in rows.columns]
    before = said_before.unique(kind.key, keep="last").select(*kind.key, *values, seen=pl.lit(True))
    is_new = {name: pl.col("seen").is_null() & (name not in only_if_filled) for name in values}
    changed = [
        pl.when(is_new[name] | pl.col(name).ne_missing(pl.col(f"{name}_before"))).then(pl.lit(name)) for name in values
    ]
    statements = (
        rows.with_columns(pl.lit(None, schema[name]).alias(name) for name in schema if name not in rows.columns)
        .join(before, on=kind.key, how="left", nulls_equal=True, suffix="_before", maintain_order="left")
        .with_columns(
            load_id=pl.lit(load_id),
            applied=pl.concat_list([*changed, pl.lit(None, pl.String)]).list.drop_nulls(),
        )
        .select(pl.col(name).cast(dtype) for name, dtype in schema.items())
    )
    return statements if kind is DEATHS else statements.filter(pl.col("applied").list.len() > 0)


def yielding_to_corrections(
    statements: pl.DataFrame, stated: pl.DataFrame, kind: Kind, path: str, first_load_id: int
) -> pl.DataFrame:
    """For a file that is read again unchanged: it is no newer than the files that have corrected it since."""
    last_said = stated.filter(path=path).group_by(kind.key).agg(last_said=pl.col("load_id").max())
    corrected = (
        stated.join(last_said, on=kind.key, how="left", nulls_equal=True)
        .filter(pl.col("path") != path, pl.col("load_id") > pl.min_horizontal("last_said", pl.lit(first_load_id)))
        .group_by(kind.key)
        .agg(corrected=pl.col("applied").explode().drop_nulls())
    )
    return (
        statements.join(corrected, on=kind.key, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(pl.col("applied").list.set_difference(pl.col("corrected").fill_null([])))
        .drop("corrected")
    )


def differing_rows(statements: pl.DataFrame, standing: pl.DataFrame, kind: Kind, columns: list[str]) -> int:
    """How many of these statements disagree with what stands, in the given columns."""
    compared = [*kind.key, *(name for name in value_columns(kind) if name in columns)]
    return statements.join(standing, on=compared, how="anti", nulls_equal=True).height
