"""The schedules that were derived from illustrations, beside those that were supplied."""

from datetime import date

import polars as pl

from lifeval.schemas.inputs.kinds import DERIVED, ILLUSTRATIONS, PREMIUMS
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.policy_rows import CLOSING, IS_CHANGE

KEY = ILLUSTRATIONS.key
OF_DERIVATION = {
    "value_date": pl.Date(),
    "first_due": pl.Date(),
    "months_done": pl.Int64(),
    "leave_month": pl.Int64(),
    "filled_years": pl.String(),
    "cautions": pl.String(),
}
"""The further columns of a schedule, which are null if it was supplied."""
IS_DERIVED = pl.col("value_date").is_not_null()
_LOAN = ("loan_balance", "loan_rate", "loan_date")


def in_use(inputs: Inputs) -> pl.DataFrame:
    """The illustrations that are not retracted and have no supplied schedule of the same date."""
    is_standing = pl.col("status").ne_missing("retracted")
    supplied = inputs.standing(PREMIUMS).filter(is_standing)
    return (
        inputs.standing(ILLUSTRATIONS)
        .filter(is_standing)
        .join(supplied, on=KEY, how="anti", nulls_equal=True, maintain_order="left")
    )


def with_derived(supplied: pl.DataFrame, policies: pl.DataFrame, inputs: Inputs) -> tuple[pl.DataFrame, pl.DataFrame]:
    """All the schedules, and the policies' rows with the illustrations' loans."""
    supplied = supplied.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in OF_DERIVATION.items())
    if inputs.statements[DERIVED.name].is_empty():
        return supplied, policies
    terms = in_use(inputs).select(*KEY, "value_date", "loan", "loan_rate")
    derived = inputs.standing(DERIVED).join(terms, on=KEY, nulls_equal=True)
    schedules = pl.concat([supplied, derived], how="diagonal").sort(KEY)
    return schedules.select(supplied.columns), _with_loans(policies, schedules)


def _with_loans(policies: pl.DataFrame, schedules: pl.DataFrame) -> pl.DataFrame:
    """A derived benefit is gross, and the illustration's loan is the policy's, unless a row gives a later balance.

    So a loan comes off once, wherever it is stated. It lasts until another schedule gives the benefits.
    """
    if not (schedules["loan"] > 0).any():
        return policies
    firsts = policies.filter(~IS_CHANGE).select("policy_id", first="as_of")
    loans = (
        schedules.filter((pl.col("loan") > 0).any().over("policy_id"), pl.col("death_benefits").is_not_null())
        .join(firsts, on="policy_id", maintain_order="left")
        .select(
            "policy_id",
            "value_date",
            as_of=pl.max_horizontal("as_of", "first"),
            loan_balance_said="loan",
            loan_rate_said="loan_rate",
            loan_date_said="first_due",
        )
        .unique(KEY, keep="last", maintain_order=True)
    )
    since = pl.col("as_of").fill_null(date.min).alias("since")

    def then(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
        earlier = others.with_columns(since).drop("as_of")
        return (
            rows.with_columns(since)
            .join_asof(earlier, on="since", by="policy_id", check_sortedness=False)
            .drop("since")
        )

    new = then(loans.select(KEY).join(policies, on=KEY, how="anti", nulls_equal=True, maintain_order="left"), policies)
    rows = then(pl.concat([policies, new.drop(CLOSING)], how="diagonal").sort(KEY), loans)
    is_newer = (pl.col("loan_balance_said") > 0) & (pl.col("loan_date") <= pl.col("value_date")).fill_null(True)
    return rows.with_columns(
        pl.when(is_newer).then(f"{name}_said").otherwise(name).alias(name) for name in _LOAN
    ).select(policies.columns)
