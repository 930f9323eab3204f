"""The payments that stand, each counted once however many files have listed it."""

import polars as pl

from lifeval.schemas.inputs.kinds import EQUAL_PAYMENTS, TRANSACTIONS
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.inputs import Inputs

_IS_RETRACTED = pl.col("status").eq_missing("retracted")
_NEAR_DAYS = 7


def standing_payments(inputs: Inputs) -> pl.DataFrame:
    """policy_id, paid_date, type, cents, reference and the place. A negative premium has become a premium_refund."""
    is_refund = (pl.col("type") == "premium") & (pl.col("cents") < 0)
    return (
        _each_once(inputs)
        .filter(~_IS_RETRACTED)
        .with_columns(
            type=pl.when(is_refund).then(pl.lit("premium_refund")).otherwise("type"),
            cents=pl.when(is_refund).then(-pl.col("cents")).otherwise("cents"),
        )
        .select(*EQUAL_PAYMENTS, "reference", "load_id", "file", "source_row")
    )


def _each_once(inputs: Inputs) -> pl.DataFrame:
    """A file with no references may list payments that another gave with them: its first is their first, and so on."""
    rows = inputs.standing(TRANSACTIONS)
    has_reference = pl.col("reference").is_not_null()
    if not 0 < rows["reference"].count() < rows.height:
        return rows
    number = pl.when(has_reference).then(has_reference.cum_sum().over(EQUAL_PAYMENTS)).otherwise("occurrence")
    same = [*EQUAL_PAYMENTS, "number"]
    return (
        rows.with_columns(number=number)
        .sort(*same, "load_id")
        .with_columns(pl.col("status", "reference").forward_fill().over(same))
        .unique(same, keep="last", maintain_order=True)
    )


def payment_warnings(inputs: Inputs, payments: pl.DataFrame, void_policies: pl.DataFrame) -> pl.DataFrame:
    """code, subject, message, and `since`, a date."""
    if payments.is_empty():
        return pl.DataFrame(schema={"code": pl.String, "subject": pl.String, "message": pl.String, "since": pl.Date})
    stated = inputs.stated(TRANSACTIONS)
    # A payment that is first heard of as retracted is a bounced one, unless it was meant for a payment that stands.
    unmatched = (
        stated.filter(_IS_RETRACTED.all().over(TRANSACTIONS.key) if stated["status"].count() else pl.lit(False))
        .filter(pl.col("reference").is_null(), pl.col("occurrence") > 1)
        .join(payments, on=EQUAL_PAYMENTS, how="semi")
    )
    found = [
        (
            _near_twins(payments),
            Code.PAYMENT_MAY_BE_REPEATED,
            pl.format(
                "The payment in {}, row {}, is nearly that in {}, row {}, and both are counted. "
                "Retract the wrong one, or if there were two, send both in one file.",
                "file",
                "source_row",
                "file_other",
                "source_row_other",
            ),
        ),
        (
            unmatched,
            Code.PAYMENT_MAY_BE_REPEATED,
            pl.format(
                "{}, row {}, retracts a second payment, so an equal one still stands. "
                "To withdraw that, send the retraction in a file of its own; to keep it, give the two references.",
                "file",
                "source_row",
            ),
        ),
        (
            payments.join(void_policies, on="policy_id").sort("paid_date").unique("policy_id", keep="first"),
            Code.CASH_UNEXPLAINED,
            pl.lit(
                "The policy is void, so its payments are not counted. Retract them, or close it as rescinded instead."
            ),
        ),
    ]
    return pl.concat(
        rows.select(code=pl.lit(code), subject="policy_id", message=message, since="paid_date")
        for rows, code, message in found
    )


def _near_twins(payments: pl.DataFrame) -> pl.DataFrame:
    """A ledger sent again with an amount, a date or a type put right has a new payment, and the old one stays."""

    def same(*names: str) -> pl.Expr:
        return pl.all_horizontal(pl.col(name) == pl.col(f"{name}_other") for name in names)

    def neighbours(alike: str, condition: pl.Expr) -> pl.DataFrame:
        rows = payments.sort("policy_id", alike, "paid_date", "load_id").with_columns(
            pl.all().shift().name.suffix("_other")
        )
        return rows.filter(same("policy_id", alike), ~same("file"), same("reference").fill_null(True), condition)

    is_near = (pl.col("paid_date") - pl.col("paid_date_other")).dt.total_days() <= _NEAR_DAYS
    return pl.concat(
        [
            neighbours("type", same("paid_date") | (same("cents") & is_near)),
            neighbours("cents", same("paid_date") & ~same("type")),
        ]
    )
