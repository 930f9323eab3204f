"""Warnings, singly and as frames."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.results.valuation import WarningRow
from lifeval.schemas.warnings import Code

WHOLE_FUND = "fund"
_NONE = pl.DataFrame(schema=dtypes_of(WarningRow))


class FundWarning(NamedTuple):
    code: Code
    subject: str
    message: str


Warnings = Iterator[FundWarning | pl.DataFrame]


def no_warnings() -> pl.DataFrame:
    return _NONE.clone()


def warnings_for(rows: pl.DataFrame, code: Code, subject: str, message: str | pl.Expr) -> pl.DataFrame:
    """One warning for each row, about its `subject` column."""
    if rows.is_empty():
        return no_warnings()
    text = pl.lit(message) if isinstance(message, str) else message
    return rows.select(code=pl.lit(code), subject=pl.col(subject), message=text)


def gather_warnings(warnings: Iterable[FundWarning | pl.DataFrame]) -> pl.DataFrame:
    """One frame, in a fixed order."""
    listed, columns = list(warnings), _NONE.columns
    frames = [each[columns] for each in listed if isinstance(each, pl.DataFrame) and each.height]
    if singles := [each for each in listed if isinstance(each, FundWarning)]:
        frames.append(pl.DataFrame(singles, _NONE.schema, orient="row"))
    if not frames:
        return no_warnings()
    rows = pl.concat(frames)
    # Messages are long, so they are compared only if they must be.
    by_subject = rows.sort("code", "subject")
    repeats = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in ("code", "subject"))
    return rows.unique().sort(columns) if by_subject.select(repeats.any()).item() else by_subject
