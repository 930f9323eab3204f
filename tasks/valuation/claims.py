"""What is due on each matured policy, and what has been received. Amounts are in cents until they are stored."""

import polars as pl

from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.results.accounts import Claim
from lifeval.schemas.results.fields import MONEY
from lifeval.tasks.records.policy_rows import BENEFIT_TERMS, terms_on
from lifeval.tasks.records.trades import CLAIMS
from lifeval.tasks.support.money import cents, in_cents, money
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import NEAREST_CENT, Rounding, as_stored
from lifeval.tasks.valuation.terms import benefits_on_the_day

IS_CLAIM = pl.col("status").is_in(["matured", *CLAIMS])


def payments_by_use(model: Model) -> pl.DataFrame:
    """The book's payments. Premiums and refunds after a death that brought a claim have types of their own."""
    deaths = model.fates.filter(IS_CLAIM).select("policy_id", "death_date")
    payments = model.book.payments.join(deaths, on="policy_id", how="left", maintain_order="left")
    is_late = pl.col("type").is_in(["premium", "premium_refund"]) & (pl.col("paid_date") > pl.col("death_date"))
    return payments.with_columns(type=pl.when(is_late).then(pl.col("type") + "_after_death").otherwise("type"))


def totals_by_type(payments: pl.DataFrame, policies: pl.DataFrame, *types: str) -> pl.DataFrame:
    """`policies`, with a column of cents for each type."""
    sums = payments.group_by("policy_id").agg(pl.col("cents").filter(type=each).sum().alias(each) for each in types)
    return policies.join(sums, on="policy_id", how="left", maintain_order="left").with_columns(
        pl.col(types).fill_null(0)
    )


def claim_amounts(model: Model, rounding: Rounding = NEAREST_CENT) -> pl.DataFrame:
    """The columns of `Claim`. `paid_on_closing` is what the closing row adds to the payments on record."""
    book, payments = model.book, payments_by_use(model)
    rows = model.fates.filter(IS_CLAIM).with_columns(day=pl.coalesce("death_date", "closed_date"))
    terms = terms_on(book.terms, rows).select("policy_id", *BENEFIT_TERMS)
    rows = rows.drop(BENEFIT_TERMS).join(terms, on="policy_id", maintain_order="left")
    benefits = benefits_on_the_day(book, rows, model.settings.valuation)
    rows = rows.with_columns(benefit=pl.Series(cents(as_stored(benefits, rounding.stored("claims", rows, "benefit")))))
    rows = totals_by_type(payments, rows, "claim", "interest", "premium_after_death", "premium_refund_after_death")
    receipts = payments.filter(pl.col("type").is_in(["claim", "premium_refund_after_death"]))
    rows = rows.join(
        receipts.group_by("policy_id").agg(last_paid=pl.max("paid_date")),
        on="policy_id",
        how="left",
        maintain_order="left",
    )

    stated, paid, refunds = in_cents("closed_amount"), pl.col("claim"), pl.col("premium_refund_after_death")
    is_open, due, received = pl.col("closed_date").is_null(), pl.col("amount_due"), pl.col("amount_received")
    agrees = (paid != 0) & pl.any_horizontal(
        stated == paid + each for each in (0, refunds, refunds + pl.col("interest"), pl.col("interest"))
    )
    in_full = pl.when(paid == 0, status="claim_paid").then("benefit").otherwise(0)
    # An allowance of up to 1 can only be meant as a fraction.
    allowed = pl.col("claim_allowance")
    allowance = (
        pl.when(allowed <= 1).then((allowed * due).round().cast(pl.Int64)).otherwise(in_cents("claim_allowance"))
    )
    outstanding = due - received + pl.col("difference")
    # A refund of premiums paid before the death leaves the benefit as it is.
    other_refunds = (refunds - pl.col("premium_after_death")).clip(0)
    is_settled = is_open & (outstanding == 0) & (received > 0)
    return (
        rows.with_columns(
            paid_on_closing=pl.when(agrees).then(0).otherwise((stated - paid).clip(0)).fill_null(in_full),
            amounts_differ=(paid != 0) & ~agrees & stated.is_not_null(),
            premiums_after_death="premium_after_death",
            interest_received="interest",
            amount_due=pl.col("benefit") + pl.col("premium_after_death"),
        )
        .with_columns(amount_received=paid + refunds + pl.col("paid_on_closing"))
        .with_columns(
            difference=pl.when(is_open).then(pl.max_horizontal(received - due, other_refunds)).otherwise(received - due)
        )
        .with_columns(allowance=pl.min_horizontal(allowance.fill_null(0), outstanding))
        .with_columns(
            receivable=outstanding - pl.col("allowance"),
            status=pl.coalesce(
                pl.col("closed_reason").str.strip_prefix("claim_"),
                pl.when(is_settled).then(pl.lit("paid")),
                "claim_status",
                pl.lit("open"),
            ),
            age_days=(
                pl.coalesce("closed_date", pl.when(is_settled).then("last_paid"), pl.lit(book.valuation_date))
                - pl.col("reported_date")
            )
            .dt.total_days()
            .clip(0),
        )
    )


def claims_table(amounts: pl.DataFrame) -> pl.DataFrame:
    in_money = [name for name, dtype in dtypes_of(Claim).items() if dtype == MONEY]
    return conformed(Claim, amounts.with_columns(money(pl.col(in_money))))
