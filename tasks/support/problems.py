"""Turning the rows of a frame into problems."""

from collections.abc import Sequence

import polars as pl

from lifeval.schemas.errors import Problem

MAX_PROBLEMS = 10_000
"""Of one cause. A fault in each of millions of rows must not fill the memory."""


def problems_in(rows: pl.DataFrame, column: str, cause: str | pl.Expr, file: str | None = None) -> list[Problem]:
    """One problem for each row, which has `source_row`, and `file` unless that is given."""
    if rows.is_empty():
        return []
    value = pl.col(column).cast(pl.String) if column in rows.columns else pl.lit(None)
    if rows.schema.get(column) == pl.Float64:
        value = value.str.strip_suffix(".0")
    described = (
        rows.head(MAX_PROBLEMS)
        .with_columns(
            _cause=pl.lit(cause) if isinstance(cause, str) else cause,
            _file=pl.col("file") if file is None else pl.lit(file),
            _value=value,
        )
        .select("_cause", "_file", "source_row", "_value")
    )
    return [Problem(cause, file, row, column, value) for cause, file, row, value in described.iter_rows()]


def first_few(items: Sequence[object], most: int = 10) -> str:
    return ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "")
