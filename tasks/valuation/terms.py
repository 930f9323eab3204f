"""Policies' terms, from rows of a frame to the arrays that the mathematics takes."""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Floats
from lifeval.actuarial.pricing.policies import NO_LIFE, Loans, Policies
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.schemas.months import month_expr
from lifeval.schemas.settings.valuation import ValuationSettings
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.derived import IS_DERIVED

PREDATES_FACE = pl.col("face_changed").is_not_null() & (pl.col("as_of") < pl.col("face_changed")).fill_null(True)
"""Of a schedule beside its policy's terms: the later fact wins, so its death benefits are dropped."""

SURRENDER_VALUE = pl.col("surrender_value") * pl.col("share")
"""The fund's share of it."""

_ONLY_FOR_PRICING = {"life": NO_LIFE, "second_life": NO_LIFE, "discount_rate": 0.0, "joint_type": "", "status": ""}


def policy_arrays(book: Book, rows: pl.DataFrame, settings: ValuationSettings) -> Policies:
    """One element for each row of terms, of which a policy may have several.

    A row with a `day` has only the schedules that were made by then.
    """
    absent = _ONLY_FOR_PRICING | {"day": None}
    rows = rows.with_columns(**{name: pl.lit(value) for name, value in absent.items() if name not in rows.columns})
    versions = _schedule_versions(book, rows)
    by_policy = versions.group_by("policy").agg(
        last=pl.col("last_month").last(),
        first=pl.when(pl.col("as_of").null_count() == 0).then(pl.min("first_month")).otherwise(0),
    )
    first_scheduled, last_scheduled = np.zeros((2, rows.height), dtype=np.int64)
    policy = by_policy["policy"].to_numpy()
    first_scheduled[policy], last_scheduled[policy] = by_policy["first"].to_numpy(), by_policy["last"].to_numpy()
    loans = rows.select(
        pl.col("loan_balance").fill_null(0),
        month_expr("loan_date").fill_null(book.month),
        pl.col("loan_rate").fill_null(0),
    )
    return Policies(
        first_month=book.month + 1,
        life=rows["life"].cast(pl.Int64).to_numpy(),
        second_life=rows["second_life"].cast(pl.Int64).to_numpy(),
        share=rows["share"].to_numpy(),
        face_amount=rows["face_amount"].to_numpy(),
        retained_benefit=rows["retained_benefit"].to_numpy(),
        maturity_month=rows.select(month_expr("maturity_date").fill_null(NEVER)).to_series().to_numpy(),
        discount_rate=rows["discount_rate"].fill_null(funds_rate(book, settings)).to_numpy(),
        annual_premium=rows["annual_premium"].fill_null(0).to_numpy(),
        last_scheduled_month=last_scheduled,
        premiums=_schedules(book, versions, "premiums"),
        death_benefits=_schedules(book, _with_benefits(versions), "death_benefits"),
        servicing_fee=settings.servicing_fee,
        claim_lag_months=settings.claim_lag_months,
        first_scheduled_month=first_scheduled,
        least_value=_least_values(rows, settings),
        is_first_to_die=rows["joint_type"].eq_missing("first_to_die").to_numpy(),
        loans=Loans(*(each.to_numpy() for each in loans)) if rows["loan_balance"].count() else None,
    )


def funds_rate(book: Book, settings: ValuationSettings) -> float:
    """At the month's end."""
    return float([settings.discount_rate, *book.discount_rates["discount_rate"]][-1])


def _least_values(rows: pl.DataFrame, settings: ValuationSettings) -> Floats | float:
    lapsing = 0.0 if settings.floor_at_zero else -np.inf
    if not settings.floor_at_surrender_value or "surrender_value" not in rows.columns:
        return lapsing
    return rows.select(pl.when(status="in_force").then(SURRENDER_VALUE).fill_null(lapsing)).to_series().to_numpy()


def benefits_on_the_day(book: Book, rows: pl.DataFrame, settings: ValuationSettings) -> Floats:
    """What a death on each row's `day` would bring the fund on that row's terms. Nothing, once cover has ended."""
    month, is_covered = rows.select(
        month_expr("day"), (pl.col("day") <= pl.col("maturity_date")).fill_null(True).alias("is")
    )
    benefits = policy_arrays(book, rows, settings).benefits(np.arange(rows.height), month.to_numpy(), 1)[0]
    return np.asarray(benefits * is_covered.to_numpy())


def _schedule_versions(book: Book, rows: pl.DataFrame) -> pl.DataFrame:
    """Each version stands until the first due month of any later one."""
    spans = book.series.index.select("first_month", "last_month", premiums="series_id")
    numbered = rows.select("policy_id", "face_changed", pl.col("day").cast(pl.Date), policy=pl.int_range(pl.len()))
    versions = (
        numbered.join(book.schedules, on="policy_id", maintain_order="left_right")
        .filter((pl.col("as_of") <= pl.col("day")).fill_null(True))
        .join(spans, on="premiums", maintain_order="left")
    )
    takeover = pl.col("first_month").shift(-1, fill_value=NEVER).cum_min(reverse=True).over("policy")
    return versions.with_columns(
        replaced_from=takeover if versions["policy"].is_duplicated().any() else pl.lit(NEVER, pl.Int64)
    )


def _with_benefits(versions: pl.DataFrame) -> pl.DataFrame:
    """A derived benefit follows from the derived premiums, so under other premiums it is the face again."""
    if versions["value_date"].count():
        is_bare = ~IS_DERIVED & pl.col("death_benefits").is_null()
        versions = versions.filter(~(IS_DERIVED & is_bare.cum_max(reverse=True).over("policy")))
    return versions.filter(~PREDATES_FACE)


def _schedules(book: Book, versions: pl.DataFrame, column: str) -> Schedules:
    slices = book.series.index.select(pl.col("series_id").alias(column), "start", "stop", "is_monthly")
    found = versions.join(slices, on=column, maintain_order="left")
    arrays = {name: found[name].to_numpy() for name in ("policy", "start", "stop", "replaced_from", "is_monthly")}
    return Schedules(**arrays, month=book.series.month, amount=book.series.amount)
