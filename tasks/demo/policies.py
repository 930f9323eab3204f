"""Synthetic policies on synthetic lives, and their premium schedules."""

import numpy as np
import polars as pl

from lifeval.schemas.months import month_end, month_expr

_FACES = (250_000, 500_000, 1_000_000, 2_000_000, 3_000_000, 5_000_000, 10_000_000)
_FACE_SHARES = (0.14, 0.22, 0.28, 0.16, 0.09, 0.08, 0.03)
_CARRIERS = [f"Synthetic Life {letter}" for letter in "ABCDEFGH"]
_CARRIER_SHARES = (0.22, 0.18, 0.15, 0.12, 0.11, 0.09, 0.07, 0.06)
PREMIUM_GROWTH = 0.06
_BUYERS_RATE = 0.13
_MATURITY_AGE = 110


def simulate_policies(random: np.random.Generator, lives: pl.DataFrame, month: int) -> pl.DataFrame:
    """Every life is insured. About one policy in twenty is joint, and one in nine is a life's second."""
    # Neighbours in purchase date make the couples, so that both have a report when the policy is bought.
    lives = lives.sort("purchase_date", "insured_id")
    is_partner = pl.Series(random.random(lives.height) < 0.1) & pl.Series(np.arange(lives.height) % 2 == 1)
    is_partner &= lives["purchase_date"].eq_missing(lives["purchase_date"].shift())
    has_partner = is_partner.shift(-1, fill_value=False)

    def partners(column: str) -> pl.Expr:
        return pl.when(has_partner).then(pl.col(column).shift(-1))

    owners = lives.with_columns(
        insured2_id=partners("insured_id"),
        birth_date=pl.max_horizontal("birth_date", partners("birth_date")),
        le_months=pl.max_horizontal("le_months", partners("le_months") * 1.2),
        reported_date=pl.max_horizontal("reported_date", partners("reported_date")),
        death_date=pl.max_horizontal("death_date", partners("death_date")),
    ).filter(~is_partner)
    owners = pl.concat([owners, owners.filter(pl.Series(random.random(owners.height) < 0.125))])
    owners = owners.sort("purchase_date", "insured_id")

    count = owners.height
    face = random.choice(_FACES, count, p=_FACE_SHARES)
    years = owners["le_months"].to_numpy() / 12
    premium_rate = random.lognormal(np.log(0.026), 0.25, count) * np.sqrt(9 / years).clip(0.6, 1.6)
    net_growth = np.log((1 + PREMIUM_GROWTH) / (1 + _BUYERS_RATE))
    price = (1 + _BUYERS_RATE) ** -years - premium_rate * np.expm1(net_growth * years) / net_growth
    policies = owners.select(
        "insured_id", "insured2_id", "purchase_date", "birth_date", "death_date", "reported_date"
    ).with_columns(
        policy_id="P" + pl.int_range(1, count + 1).cast(pl.String).str.zfill(4),
        carrier=pl.Series(random.choice(_CARRIERS, count, p=_CARRIER_SHARES)),
        face_amount=pl.Series(face),
        purchase_price=pl.Series(np.rint(face * price.clip(0.03)).astype(np.int64)),
        maturity_date=pl.col("birth_date").dt.offset_by(f"{_MATURITY_AGE}y"),
        first_premium=pl.Series(face * premium_rate / 12),
    )
    return _with_closures(random, policies, month).select("policy_id", pl.exclude("policy_id"))


def carrier_ratings() -> pl.DataFrame:
    return pl.DataFrame({"carrier": _CARRIERS, "rating": ["A++", "A+", "A+", "A", "A+", "A", "A-", "B++"]})


def _with_closures(random: np.random.Generator, policies: pl.DataFrame, month: int) -> pl.DataFrame:
    """Claims are paid a few months after the report. A few policies are sold or lapse first."""

    def months_after(column: str, low: int, high: int) -> pl.Expr:
        months = pl.Series(random.integers(low, high + 1, policies.height)).cast(pl.String)
        return pl.col(column).dt.offset_by(pl.lit(months + "mo"))

    paid, parted = months_after("reported_date", 1, 3), months_after("purchase_date", 6, 60)
    fate = pl.Series(random.choice(["kept", "sold", "lapsed"], policies.height, p=[0.96, 0.025, 0.015]))
    parts = (parted.dt.offset_by("1y") < pl.col("reported_date")) & (fate != "kept")
    reason = pl.col("closed_reason")
    return (
        policies.with_columns(
            closed_date=pl.when(parts).then(parted).otherwise(paid),
            closed_reason=pl.when(parts).then(fate).otherwise(pl.lit("claim_paid")),
        )
        .with_columns(
            closed_amount=pl.when(reason == "claim_paid")
            .then("face_amount")
            .when(reason == "sold")
            .then(pl.col("purchase_price") * 5 // 4)
            .otherwise(0)
        )
        .with_columns(
            pl.when(pl.col("closed_date") <= month_end(month)).then(
                pl.col("closed_date", "closed_reason", "closed_amount")
            )
        )
    )


def premium_schedules(policies: pl.DataFrame) -> pl.DataFrame:
    """Monthly from purchase to maturity, rising each policy year."""
    first, month = month_expr("purchase_date") + 1, pl.col("month")
    return (
        policies.select(
            "policy_id",
            "first_premium",
            first=first,
            month=pl.int_ranges(first, month_expr("maturity_date") + 1),
        )
        .explode("month")
        .select(
            "policy_id",
            due_date=pl.date(month // 12, month % 12 + 1, 1),
            amount=(pl.col("first_premium") * (1 + PREMIUM_GROWTH) ** ((month - pl.col("first")) // 12)).round(2),
        )
    )
