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
    return checked(model, frame.select(pl.col(name).cast(dtype) for name, dtype in dtypes_of(model).items()))
