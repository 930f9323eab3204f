"""The schedules that were derived from illustrations, beside those that were supplied."""

import polars as pl

from lifeval.schemas.inputs.kinds import DERIVED, ILLUSTRATIONS, PREMIUMS
from lifeval.schemas.months import month_expr
from lifeval.tasks.records.inputs import Inputs

KEY = ILLUSTRATIONS.key
OF_DERIVATION = {
    "value_date": pl.Date(),
    "illustrated_loan": pl.Float64(),
    "first_due": pl.Date(),
    "months_done": pl.Int64(),
    "leave_month": pl.Int64(),
    "filled_years": pl.String(),
    "cautions": pl.String(),
}
"""The further columns of a schedule, which are null if it was supplied."""
IS_DERIVED = pl.col("value_date").is_not_null()


def in_use(inputs: Inputs) -> pl.DataFrame:
    """The illustrations that are not retracted and have no supplied schedule of the same date."""
    is_standing = pl.col("status").ne_missing("retracted")
    supplied = inputs.standing(PREMIUMS).filter(is_standing)
    return (
        inputs.standing(ILLUSTRATIONS)
        .filter(is_standing)
        .join(supplied, on=KEY, how="anti", nulls_equal=True, maintain_order="left")
    )


def monthiversaries_by(day: pl.Expr) -> pl.Expr:
    """How many there have been by the end of that day. The policy date is the first."""
    due = pl.min_horizontal(pl.col("policy_date").dt.day(), day.dt.month_end().dt.day())
    return month_expr(day) - month_expr("policy_date") + (day.dt.day() >= due)


def with_derived(supplied: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    """All the schedules."""
    supplied = supplied.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in OF_DERIVATION.items())
    if inputs.statements[DERIVED.name].is_empty():
        return supplied
    terms = in_use(inputs).select(*KEY, "value_date", illustrated_loan="loan")
    derived = inputs.standing(DERIVED).join(terms, on=KEY, nulls_equal=True)
    return pl.concat([supplied, derived.select(supplied.columns)]).sort(KEY)
