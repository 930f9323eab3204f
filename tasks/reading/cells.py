"""Cells of text into typed values, checked against the kind's pandera model."""

import polars as pl
from pandera.errors import SchemaErrors

from lifeval.schemas.columns import checked, dtypes_of
from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs import Kind
from lifeval.tasks.problems import problems_in

_EXPECTED: dict[object, str] = {
    pl.Date: "is not a date that exists, written as 2025-12-31",
    pl.Float64: "is not a plain number, such as 1234.56",
    pl.Boolean: "must be true or false",
}


def parse_cells(text: pl.DataFrame, kind: Kind, file: str) -> tuple[pl.DataFrame, list[Problem]]:
    dtypes = {name: dtype for name, dtype in dtypes_of(kind.model).items() if name in text.columns}
    rows = text.with_columns(_parsed(pl.col(name), dtype).alias(name) for name, dtype in dtypes.items())
    problems = []
    for name, dtype in dtypes.items():
        if rows[name].null_count() > text[name].null_count():
            unreadable = text.filter(rows[name].is_null() & text[name].is_not_null())
            problems += problems_in(unreadable, name, _EXPECTED[dtype.base_type()], file)
    return rows, problems


def check_rows(rows: pl.DataFrame, text: pl.DataFrame, kind: Kind, file: str) -> list[Problem]:
    """What pandera finds, shown as the file has it."""
    try:
        checked(kind.model, rows)
    except SchemaErrors as errors:
        failures = errors.failure_cases.select("column", "index").unique().sort("index")
        problems = []
        for (name,), failed in failures.group_by("column", maintain_order=True):
            cause = (
                pl.when(pl.col(name).is_null())
                .then(pl.lit("must not be blank"))
                .otherwise(pl.lit(f"must be {kind.columns[name].metadata['expects']}"))
            )
            problems += problems_in(text[failed["index"]], name, cause, file)
        return problems
    return []


def _parsed(cell: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype == pl.Date:
        return cell.str.to_date("%Y-%m-%d", strict=False)
    if dtype == pl.Float64:
        number = cell.cast(pl.Float64, strict=False)
        return pl.when(number.is_finite()).then(number)
    if dtype == pl.Boolean:
        return cell.str.to_lowercase().replace_strict({"true": True, "false": False}, default=None)
    return cell
