"""What tells one payment from another: two equal ones in a file are two, and a file sent again adds none."""

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import EQUAL_PAYMENTS
from lifeval.tasks.support.problems import problems_in


def keyed_payments(rows: pl.DataFrame, place: str) -> tuple[pl.DataFrame, list[Problem]]:
    """With the whole key. Rows with no reference are counted after the equal ones that have one."""
    blank = [pl.lit(None, pl.String).alias(name) for name in ("type", "reference") if name not in rows.columns]
    rows = (
        rows.with_columns(blank)
        .with_columns(
            pl.col("type").fill_null("premium"), cents=(100 * pl.col("amount")).round().cast(pl.Int64, strict=False)
        )
        .drop_nulls("cents")
    )
    same_reference = [*EQUAL_PAYMENTS, "reference"]
    if "status" in rows.columns:
        # A log that has a payment and then its retraction, under one reference, means the retraction.
        is_retracted = pl.col("status").eq_missing("retracted")
        is_withdrawn = is_retracted.last().over(same_reference) & pl.col("reference").is_not_null()
        rows = rows.filter(is_retracted | ~is_withdrawn)
    referenced = pl.when(pl.col("reference").is_null()).then(pl.col("reference").count().over(EQUAL_PAYMENTS))
    rows = rows.with_columns(occurrence=pl.int_range(1, pl.len() + 1).over(same_reference) + referenced.fill_null(0))
    problems = problems_in(
        rows.filter(pl.col("amount") < 0, type="premium_refund"),
        "amount",
        "a premium_refund must be positive: write what the fund received",
        place,
    )
    return rows, problems
