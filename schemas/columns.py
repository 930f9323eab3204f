"""Reading the column definitions out of a pandera model, and checking a frame against one."""

from functools import cache
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context

Model = type[pa.DataFrameModel]


@cache
def columns_of(model: Model) -> dict[str, Any]:
    """The model's pandera columns, in order."""
    return dict(model.to_schema().columns)


def dtypes_of(model: Model) -> dict[str, pl.DataType]:
    return {name: column.dtype.type for name, column in columns_of(model).items()}


def checked(model: Model, frame: pl.DataFrame) -> pl.DataFrame:
    """The frame, if it fits the model. Raises pandera's SchemaErrors with every failure if not."""
    # An environment variable can turn pandera off, which must not let bad rows in.
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        model.validate(frame, lazy=True)
    return frame


def conformed(model: Model, frame: pl.DataFrame) -> pl.DataFrame:
    """The model's columns of a computed frame, in order, cast and checked. Money is rounded here."""
    columns = columns_of(model)
    cast = pl.DataFrame([frame[name].cast(column.dtype.type) for name, column in columns.items()])
    # pandera takes a millisecond a column, so it is spared a frame in which it could find nothing.
    could_fail = any(
        column.checks or (not column.nullable and _has_gaps(cast[name])) for name, column in columns.items()
    )
    return checked(model, cast) if could_fail else cast


def with_nulls(model: Model, frame: pl.DataFrame) -> pl.DataFrame:
    """With nulls for the model's columns that it lacks, as a frame from before they were added does."""
    return frame.with_columns(
        pl.lit(None, dtype).alias(name) for name, dtype in dtypes_of(model).items() if name not in frame
    )


def _has_gaps(column: pl.Series) -> bool:
    return column.has_nulls() or (column.dtype == pl.Float64 and column.is_nan().any())
