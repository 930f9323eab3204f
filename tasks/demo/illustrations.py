"""Synthetic illustrations, made from known costs of insurance."""

import numpy as np
import polars as pl

from lifeval.schemas.months import month_end, month_expr

_YEARS_IN_FORCE, _CREDITING, _LOAD, _FEE = 12, 0.04, 0.06, 10.0
_OPENING, _CLOSING = 0.02, 0.01
"""The account as a part of the face, now and when the charges end."""
_SHARE_ILLUSTRATED, _COST_OF_PREMIUM = 8, 0.9


def simulate_illustrations(policies: pl.DataFrame, month: int, growth: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Illustrations and their ledgers, on level monthly premiums from the month after this one, an anniversary.

    Each policy has its `face_amount`, `age`, `years` of charges left, and first monthly `cost` of insuring its face,
    which grows each year.
    """
    face, years = policies["face_amount"].cast(pl.Float64).to_numpy(), policies["years"].to_numpy()
    rate = (policies["cost"] / face).to_numpy() * (1 + growth) ** (np.arange(12 * years.max()) // 12)[:, None]
    # Under option A, and short of the corridor, the account is linear in the premium.
    interest = (1 + _CREDITING) ** (1 / 12)
    grown = np.cumprod((1 + rate) * interest, axis=0)
    due = (1 + rate) * interest / grown
    unpaid = grown * (_OPENING * face - np.cumsum(due * _FEE + rate * face * interest / grown, axis=0))
    per_dollar, last = grown * np.cumsum(due * (1 - _LOAD), axis=0), (12 * years - 1, np.arange(len(face)))
    premium = np.ceil(1200 * (_CLOSING * face - unpaid[last]) / per_dollar[last]) / 100
    policy, row = np.nonzero(np.arange(years.max()) < years[:, None])
    account = (unpaid + per_dollar * premium / 12)[12 * row + 11, policy]
    day = month_end(month)
    illustrations = policies.select(
        "policy_id",
        "face_amount",
        as_of=pl.lit(day),
        policy_date=pl.lit(month_end(month + 1 - 12 * _YEARS_IN_FORCE).replace(day=1)),
        issue_age=pl.col("age") - _YEARS_IN_FORCE,
        value_date=pl.lit(day),
        account_value=_OPENING * pl.col("face_amount"),
        charges_end_age=pl.col("age") + pl.col("years"),
        crediting_rate=_CREDITING,
        premium_load=_LOAD,
        monthly_fee=_FEE,
        illustrated_mode=1,
        lapse_basis=pl.lit("account"),
    )
    ledgers = illustrations[policy].select(
        "policy_id",
        "as_of",
        policy_year=pl.Series(_YEARS_IN_FORCE + 1 + row),
        premium=pl.Series(premium[policy]),
        account_value=pl.Series(np.rint(account).astype(np.int64)),
        death_benefit="face_amount",
    )
    return illustrations, ledgers


def chosen_for_illustrations(policies: pl.DataFrame, schedules: pl.DataFrame, month: int) -> pl.DataFrame:
    """One in eight of the single-life policies in force. Each costs the carrier a little less than its premium."""
    is_open = (
        pl.col("closed_date").is_null() & (month_expr("death_date") > month) & (month_expr("purchase_date") < month)
    )
    return (
        policies.filter(is_open, pl.col("insured2_id").is_null())
        .gather_every(_SHARE_ILLUSTRATED)
        .join(schedules.filter(month_expr("due_date") == month + 1), on="policy_id", maintain_order="left")
        .select(
            "policy_id",
            "face_amount",
            age=(month - month_expr("birth_date")) // 12,
            years=(month_expr("maturity_date") - month + 11) // 12,
            cost=_COST_OF_PREMIUM * pl.col("amount"),
        )
    )
