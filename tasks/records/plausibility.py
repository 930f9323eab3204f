"""Amounts far outside what life settlements have, whatever put them there: a unit, a shifted column or a slip."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Floats
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.policy_rows import last_rows
from lifeval.tasks.records.series import FlatSeries
from lifeval.tasks.support.warnings import no_warnings, warnings_for

_READ = [
    "policy_id",
    "insured2_id",
    "joint_type",
    "share",
    "face_amount",
    "annual_premium",
    "purchase_price",
    "closed_date",
]
_FACES = (10_000, 100_000_000)
_YEARLY_PREMIUMS = (0.001, 0.5)
_PRICES = (0.002, 1.0)
"""Both against the face."""
_DISCOUNT_RATES = (0.03, 0.4)
_ADVICE = "Check its unit, and that it is from the right column."
_ONE_LIFE = (
    "It is second-to-die and has one insured, so it is valued on that life alone. "
    "That is right only if the other has died. Otherwise give it an insured2_id."
)


def implausible_amounts(
    policies: pl.DataFrame, schedules: pl.DataFrame, series: FlatSeries, month: int
) -> Iterator[pl.DataFrame]:
    """Of a book's open policies, and any joint one with one life. A premium or a price of 0 is meant."""
    face, premium = pl.col("face_amount"), pl.col("annual_premium")
    policies = policies[_READ].filter(pl.col("closed_date").is_null())

    def warn(rows: pl.DataFrame, what: str, amount: pl.Expr, is_odd: pl.Expr, against: str = "") -> pl.DataFrame:
        odd = rows.filter(is_odd)
        if odd.is_empty():
            return no_warnings()
        amounts = odd.select(amount.alias("amount"), face).rows()
        against = against and f", {against}"
        texts = [
            f"{what}, {each:,.0f}{against.format(whole)}, is far outside what life settlements have. {_ADVICE}"
            for each, whole in amounts
        ]
        odd = odd.with_columns(text=pl.Series(texts, dtype=pl.String))
        return warnings_for(odd, Code.IMPLAUSIBLE_AMOUNT, "policy_id", pl.col("text"))

    def is_outside(amount: pl.Expr, bounds: tuple[float, float]) -> pl.Expr:
        return (amount > 0) & ~(amount / face).is_between(*bounds)

    on_face = "on a face of {:,.0f}"
    yield warn(policies, "The face", face, ~face.is_between(*_FACES))
    yield warn(policies, "The annual premium", premium, is_outside(premium, _YEARLY_PREMIUMS), on_face)
    # The share may have been cut since the purchase, so it only lowers the least price.
    price = pl.col("purchase_price")
    is_odd = (price > _PRICES[1] * face) | ((price > 0) & (price < _PRICES[0] * face * pl.col("share")))
    yield warn(policies, "The purchase price", price, is_odd, on_face)

    is_alone = (pl.col("joint_type") == "second_to_die") & pl.col("insured2_id").is_null()
    yield warnings_for(policies.filter(is_alone), Code.JOINT_ON_ONE_LIFE, "policy_id", _ONE_LIFE)

    last = last_rows(schedules[["policy_id", "premiums"]].drop_nulls())
    if last.is_empty():
        return
    scheduled = policies.join(last, on="policy_id", maintain_order="left").join(
        series.index, left_on="premiums", right_on="series_id", maintain_order="left"
    )
    scheduled = scheduled.with_columns(
        coming_year=pl.Series(_coming_year(scheduled, series, month)),
        years=pl.min_horizontal("not_zero", (pl.col("last_month") - pl.col("first_month") + 1) / 12),
    )
    coming, largest = pl.col("coming_year"), pl.col("largest")
    is_high = coming > _YEARLY_PREMIUMS[1] * face
    yield warn(scheduled, "The sum of the next twelve months' premiums", coming, is_high, on_face)
    is_tiny = (pl.col("total") > 0) & (pl.col("total") < _YEARLY_PREMIUMS[0] * face * pl.col("years"))
    yield warn(
        scheduled, "The largest premium in the schedule", largest, ((largest > face) | is_tiny) & ~is_high, on_face
    )


def implausible_rates(rows: pl.DataFrame, subject: str, what: str | pl.Expr) -> pl.DataFrame:
    """Of those whose `discount_rate` is."""
    rate = pl.col("discount_rate")
    message = pl.format(
        f"{{}}, {{}}%, is far outside what life settlements have. {_ADVICE}",
        pl.lit(what) if isinstance(what, str) else what,
        (100 * rate).round(2),
    )
    return warnings_for(rows.filter(~rate.is_between(*_DISCOUNT_RATES)), Code.IMPLAUSIBLE_AMOUNT, subject, message)


def _coming_year(spans: pl.DataFrame, series: FlatSeries, month: int) -> Floats:
    """For each of these rows of the series' index."""
    rows, slices = np.arange(spans.height), {name: spans[name].to_numpy() for name in ("start", "stop", "is_monthly")}
    schedules = Schedules(
        policy=rows, **slices, replaced_from=np.full(spans.height, NEVER), month=series.month, amount=series.amount
    )
    return np.asarray(schedules.due(rows, month + 1, 12).sum(axis=0))
