"""Warnings about the discount rates in use, and about the trades that they rest on."""

from collections.abc import Iterator, Mapping

import polars as pl

from lifeval.schemas.months import month_end_expr, month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.plausibility import implausible_rates
from lifeval.tasks.support.warnings import FundWarning, Warnings, warnings_for
from lifeval.tasks.valuation.model import Model

_LEAST_TRADES, _TOLERATED_GAP = 5, 0.02


def rate_warnings(model: Model, results: Mapping[str, pl.DataFrame]) -> Warnings:
    yield from _off_market(results["calibration"])
    relied_on = results["calibration_trades"].drop_nulls("implied_rate").select("policy_id", "trade_date")
    if model.settings.valuation.discount_basis == "purchase":
        own = model.book.policies.drop_nulls("discount_rate")
        by_basis = model.holdings.filter(status="in_force").join(own, on="policy_id", how="anti")
        yield warnings_for(
            by_basis.filter(pl.col("discount_rate").is_null()),
            Code.NO_PURCHASE_IRR,
            "policy_id",
            "It is discounted at the fund's rate, since it has no purchase IRR. That needs a price above 0, and "
            "the LE reports and premiums as they stood at the end of its month of purchase.",
        )
        yield implausible_rates(by_basis, "policy_id", "The discount rate that follows from its purchase price")
        bought = by_basis.drop_nulls("discount_rate").select("policy_id", trade_date="purchase_date")
        relied_on = pl.concat([relied_on, bought])
    if relied_on.height:
        yield _before_their_schedules(relied_on, model.book)


def _before_their_schedules(trades: pl.DataFrame, book: Book) -> pl.DataFrame:
    """A servicer's schedule often starts today. The months before an undated one count as free."""
    undated = book.schedules.filter(pl.col("as_of").is_null())
    spans = undated.join(book.series.index, left_on="premiums", right_on="series_id")
    first, count = pl.col("first_month"), pl.col("stop") - pl.col("start")
    interval = (pl.col("last_month") - first) / (count - 1)
    return warnings_for(
        trades.join(spans, on="policy_id").filter(count > 1, first - month_expr("trade_date") - 1 > interval),
        Code.TRADE_RATE_DOUBTFUL,
        "policy_id",
        pl.format(
            "The rate that its trade of {} implies takes the cover as free until its schedule starts, in {}.",
            "trade_date",
            month_end_expr(first).dt.strftime("%Y-%m"),
        ),
    )


def _off_market(calibration: pl.DataFrame) -> Iterator[FundWarning]:
    for row in calibration.drop_nulls(["implied_rate", "rate_in_use"]).iter_rows(named=True):
        gap = row["implied_rate"] - row["rate_in_use"]
        if row["trades"] >= _LEAST_TRADES and round(abs(gap), 6) > _TOLERATED_GAP:
            message = (
                f"The last twelve months' {row['trades']:,} {row['side']} were worth their prices at "
                f"{row['implied_rate']:.1%}, and the fund discounts at {row['rate_in_use']:.1%}. "
                f"By its own trades, the value is too {'high' if gap > 0 else 'low'}."
            )
            yield FundWarning(Code.RATE_OFF_MARKET, row["side"], message)
