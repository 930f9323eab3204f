"""Policies' terms, from rows of a frame to the arrays that the mathematics takes."""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Floats, Ints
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
_OF_SCHEDULES = ["policy_id", "as_of", "premiums", "death_benefits", "value_date"]


def policy_arrays(book: Book, rows: pl.DataFrame, settings: ValuationSettings) -> Policies:
    """One element for each row of terms, of which a policy may have several.

    A row with a `day` has only the schedules that were made by then.
    """
    absent = {name: pl.lit(value) for name, value in _ONLY_FOR_PRICING.items() if name not in rows}
    rows = rows.with_columns(**absent) if absent else rows
    versions = _schedule_versions(book, rows)
    first_scheduled, last_scheduled = _months_scheduled(versions, rows.height)
    return Policies(
        first_month=book.month + 1,
        life=rows["life"].cast(pl.Int64).to_numpy(),
        second_life=rows["second_life"].cast(pl.Int64).to_numpy(),
        share=rows["share"].to_numpy(),
        face_amount=rows["face_amount"].to_numpy(),
        retained_benefit=rows["retained_benefit"].to_numpy(),
        maturity_month=_maturity_months(rows),
        discount_rate=rows["discount_rate"].fill_null(funds_rate(book, settings)).to_numpy(),
        annual_premium=rows["annual_premium"].fill_null(0).to_numpy(),
        last_scheduled_month=last_scheduled,
        premiums=_schedules(book, versions),
        death_benefits=_schedules(book, _of_benefits(book, versions)),
        servicing_fee=settings.servicing_fee,
        claim_lag_months=settings.claim_lag_months,
        first_scheduled_month=first_scheduled,
        least_value=_least_values(rows, settings),
        is_first_to_die=rows["joint_type"].eq_missing("first_to_die").to_numpy(),
        loans=_loans(rows, book.month) if rows["loan_balance"].count() else None,
    )


def _maturity_months(rows: pl.DataFrame) -> Ints:
    if not rows["maturity_date"].count():
        return np.full(rows.height, NEVER)
    return rows.select(month_expr("maturity_date").fill_null(NEVER)).to_series().to_numpy()


def _loans(rows: pl.DataFrame, month: int) -> Loans:
    loans = rows.select(
        pl.col("loan_balance").fill_null(0), month_expr("loan_date").fill_null(month), pl.col("loan_rate").fill_null(0)
    )
    return Loans(*(each.to_numpy() for each in loans))


def funds_rates(book: Book, settings: ValuationSettings) -> list[float]:
    """That of the settings, and then each of the book's `discount_rates`."""
    return [settings.discount_rate, *book.discount_rates["discount_rate"]]


def funds_rate(book: Book, settings: ValuationSettings) -> float:
    """At the month's end."""
    return float(funds_rates(book, settings)[-1])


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
    numbered = rows[[name for name in ("policy_id", "face_changed", "day") if name in rows]]
    versions = numbered.hstack([pl.Series("policy", np.arange(rows.height))]).join(
        book.schedules[_OF_SCHEDULES], on="policy_id", maintain_order="left_right"
    )
    if "day" in rows and versions["as_of"].count():
        versions = versions.filter((pl.col("as_of") <= pl.col("day")).fill_null(True))
    versions = _with_slices(book, versions, "premiums")
    if np.diff(versions["policy"].to_numpy()).all():
        return versions.hstack([pl.Series("replaced_from", np.full(versions.height, NEVER))])
    takeover = pl.col("first_month").shift(-1, fill_value=NEVER).cum_min(reverse=True).over("policy")
    return versions.with_columns(replaced_from=takeover)


def _months_scheduled(versions: pl.DataFrame, policies: int) -> tuple[Ints, Ints]:
    """Each policy's first and last; 0 if it has no schedule. An undated version covers all time before it."""
    policy = versions["policy"].to_numpy()
    starts, is_last = np.flatnonzero(np.diff(policy, prepend=-1)), np.diff(policy, append=-1) != 0
    since = versions["first_month"].to_numpy() * versions["as_of"].is_not_null().to_numpy()
    first, last = np.zeros((2, policies), dtype=np.int64)
    first[policy[starts]] = np.minimum.reduceat(since, starts)
    last[policy[is_last]] = versions["last_month"].to_numpy()[is_last]
    return first, last


def _of_benefits(book: Book, versions: pl.DataFrame) -> pl.DataFrame:
    """A derived benefit follows from the derived premiums, so under other premiums it is the face again."""
    if not versions["death_benefits"].count():
        return versions.clear()
    if versions["value_date"].count():
        is_bare = ~IS_DERIVED & pl.col("death_benefits").is_null()
        versions = versions.filter(~(IS_DERIVED & is_bare.cum_max(reverse=True).over("policy")))
    standing = versions.filter(~PREDATES_FACE)[["policy", "replaced_from", "death_benefits"]]
    return _with_slices(book, standing, "death_benefits")


def _with_slices(book: Book, versions: pl.DataFrame, column: str) -> pl.DataFrame:
    slices = book.series.index[["series_id", "start", "stop", "first_month", "last_month", "is_monthly"]]
    return versions.join(slices, left_on=column, right_on="series_id", maintain_order="left", coalesce=True)


def _schedules(book: Book, versions: pl.DataFrame) -> Schedules:
    arrays = {name: versions[name].to_numpy() for name in ("policy", "start", "stop", "replaced_from", "is_monthly")}
    return Schedules(**arrays, month=book.series.month, amount=book.series.amount)
