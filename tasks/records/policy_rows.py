"""A policy's rows over time. A dated row is a change: the terms that it leaves blank stay as they were."""

from datetime import date

import polars as pl

from lifeval.schemas.inputs.kinds import POLICIES
from lifeval.tasks.records.inputs import Inputs, value_columns

CLOSING = ("closed_date", "closed_reason", "closed_amount")
"""These describe an event, not terms, so they stay on the row that gave them."""
BENEFIT_TERMS = (
    "face_amount",
    "face_changed",
    "retained_benefit",
    "maturity_date",
    "loan_balance",
    "loan_date",
    "loan_rate",
)
IS_CHANGE = pl.col("policy_id").eq_missing(pl.col("policy_id").shift())
"""Whether a row follows another of its policy."""

_ALWAYS = date(1800, 1, 1)


def policy_rows(inputs: Inputs) -> pl.DataFrame:
    """One for each policy and as_of, with `face_changed`: the date of the last change of face up to it."""
    loan_date = pl.when(pl.col("loan_balance").is_not_null()).then(pl.coalesce("as_of", "purchase_date"))
    rows = inputs.standing(POLICIES).with_columns(
        pl.col("loan_date").fill_null(loan_date), face_changed=pl.lit(None, pl.Date)
    )
    if rows["as_of"].is_not_null().any():
        terms = [name for name in value_columns(POLICIES) if name not in CLOSING]
        changes_face = IS_CHANGE & (pl.col("face_amount") != pl.col("face_amount").shift())
        rows = (
            rows.with_columns(pl.col(terms).forward_fill().over("policy_id"))
            .with_columns(face_changed=pl.when(changes_face).then("as_of"))
            .with_columns(pl.col("face_changed").forward_fill().over("policy_id"))
        )
    return rows.with_columns(pl.col("share").fill_null(1.0), pl.col("retained_benefit").fill_null(0.0))


def last_rows(rows: pl.DataFrame) -> pl.DataFrame:
    """Each policy's last, of rows that are in order. It is many times quicker than `unique`."""
    return rows.filter(pl.col("policy_id").ne_missing(pl.col("policy_id").shift(-1)))


def terms_over_time(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that change what a policy pays or costs, each true from `since`. A first row has always been true."""
    terms = (*BENEFIT_TERMS, "share", "annual_premium")
    if rows["as_of"].null_count() == rows.height:
        return rows.select("policy_id", pl.lit(_ALWAYS).alias("since"), *terms)
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in terms)
    since = pl.when(IS_CHANGE).then("as_of").otherwise(_ALWAYS)
    return rows.with_columns(since=since).filter(~IS_CHANGE | differs).select("policy_id", "since", *terms)


def terms_on(terms: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    """For each `policy_id` of `days`, the row of `terms_over_time` that held on its `day`."""
    held = terms.join(days.select("policy_id", "day"), on="policy_id", maintain_order="left")
    return held.filter(pl.col("since") <= pl.col("day")).unique("policy_id", keep="last", maintain_order=True)
