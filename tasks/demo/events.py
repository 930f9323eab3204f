"""What happens to the synthetic policies besides their closing: a partial sale, a slow claim, and every payment."""

import polars as pl

from lifeval.schemas.months import month_end, month_expr

_SOLD_MONTHS_AGO, _SLOW_MONTHS = 2, 10
_LEDGER_MONTHS = 42
"""The fund's record of payments starts this long ago."""


def with_slow_claim(policies: pl.DataFrame, month: int) -> pl.DataFrame:
    """The latest claim reported long enough ago is contested, and a part of it is allowed for."""
    old_enough = policies.filter(month_expr("reported_date") <= month - _SLOW_MONTHS, closed_reason="claim_paid")
    is_slow = pl.col("policy_id") == old_enough.sort("reported_date", "policy_id")["policy_id"][-1]
    return policies.with_columns(
        pl.when(~is_slow).then(pl.col("closed_date", "closed_reason", "closed_amount")), is_slow=is_slow
    )


def dated_rows(policies: pl.DataFrame, month: int) -> pl.DataFrame:
    """Half of one large policy is sold, and the slow claim is contested."""
    key = ("policy_id", "insured_id", "face_amount", "purchase_date")
    held = policies.filter(
        pl.col("closed_date").is_null(), month_expr("reported_date") > month, month_expr("purchase_date") < month - 24
    )
    sale = (
        held.sort("face_amount", "policy_id")
        .tail(1)
        .select(
            *key,
            as_of=pl.lit(month_end(month - _SOLD_MONTHS_AGO)),
            share=0.5,
            closed_amount=pl.col("purchase_price") * 7 // 10,
        )
    )
    contest = policies.filter("is_slow").select(
        *key,
        as_of=pl.col("reported_date").dt.offset_by("3mo"),
        claim_status=pl.lit("contested"),
        claim_allowance=pl.col("face_amount") // 5,
    )
    return pl.concat([sale, contest], how="diagonal")


def transactions(policies: pl.DataFrame, schedules: pl.DataFrame, dated: pl.DataFrame, month: int) -> pl.DataFrame:
    """Premiums are paid until the death is reported. The carrier then pays the claim, and refunds the last of them."""
    sale = dated.drop_nulls("share").select("policy_id", "share", sold="as_of")
    due = pl.col("due_date")
    premiums = (
        schedules.filter(month_expr("due_date").is_between(month - _LEDGER_MONTHS, month))
        .join(policies, on="policy_id", maintain_order="left")
        .join(sale, on="policy_id", how="left", maintain_order="left")
        .filter(due <= pl.min_horizontal("reported_date", "closed_date"))
        .with_columns((pl.col("amount") * pl.when(due > pl.col("sold")).then("share").otherwise(1)).round(2))
    )
    paid = policies.filter(closed_reason="claim_paid").filter(month_expr("closed_date") >= month - _LEDGER_MONTHS)
    refunds = (
        premiums.filter(due > pl.col("death_date"), closed_reason="claim_paid")
        .group_by("policy_id", "closed_date")
        .agg(pl.col("amount").cast(pl.Decimal(18, 2)).sum().cast(pl.Float64))
    )
    rows = [
        premiums.select("policy_id", "amount", paid_date=due, type=pl.lit("premium")),
        paid.select(
            "policy_id", amount=pl.col("closed_amount").cast(pl.Float64), paid_date="closed_date", type=pl.lit("claim")
        ),
        refunds.select("policy_id", "amount", paid_date="closed_date", type=pl.lit("premium_refund")),
    ]
    return pl.concat(rows).sort("paid_date", "policy_id", "type").select("policy_id", "paid_date", "amount", "type")
