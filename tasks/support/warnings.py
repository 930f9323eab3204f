"""Warnings, singly and as frames."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.results.valuation import WarningRow
from lifeval.schemas.warnings import Code

WHOLE_FUND = "fund"


class FundWarning(NamedTuple):
    code: Code
    subject: str
    message: str


Warnings = Iterator[FundWarning | pl.DataFrame]


def warnings_for(rows: pl.DataFrame, code: Code, subject: str, message: str | pl.Expr) -> pl.DataFrame:
    """One warning for each row, about its `subject` column."""
    text = pl.lit(message) if isinstance(message, str) else message
    return rows.select(code=pl.lit(code), subject=pl.col(subject), message=text)


def gather_warnings(warnings: Iterable[FundWarning | pl.DataFrame]) -> pl.DataFrame:
    """One frame, in a fixed order."""
    schema = dtypes_of(WarningRow)
    listed = list(warnings)
    singles = pl.DataFrame([each for each in listed if isinstance(each, FundWarning)], schema, orient="row")
    frames = [each.select(*schema) for each in listed if isinstance(each, pl.DataFrame)]
    return pl.concat([singles, *frames]).unique().sort(*schema)
