"""The discount rate that the fund's own trades imply, and what it gained on the day that it bought."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.market import Calibration, CalibrationTrade
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.trades import PURCHASES, deals_in
from lifeval.tasks.support.warnings import FundWarning, Warnings, warnings_for
from lifeval.tasks.valuation.as_traded import AsTraded
from lifeval.tasks.valuation.model import Model

_MONTHS, _LEAST_TRADES, _TOLERATED_GAP = 12, 5, 0.02


def calibrate(
    model: Model, adjustment: Adjustment, policy_values: pl.DataFrame, rate_in_use: float
) -> dict[str, pl.DataFrame]:
    """The tables `calibration` and `calibration_trades`."""
    book = model.book
    is_recent = month_expr("date") > book.month - _MONTHS
    tables = {"calibration": Calibration, "calibration_trades": CalibrationTrade}
    if not book.trades.select(is_recent.any()).item():
        return {name: pl.DataFrame(schema=dtypes_of(each)) for name, each in tables.items()}
    deals = deals_in(book.trades).filter(pl.col("month") > book.month - _MONTHS)
    priced = deals.drop_nulls("price")
    traded = AsTraded.of(book, priced, model.assumptions) if priced.height else None
    own_rates, sides = np.full(priced.height, np.nan), []
    for side, count in deals["side"].value_counts().sort("side").iter_rows():
        rows, together = np.flatnonzero((priced["side"] == side) & (priced["price"] > 0)), np.nan
        if traded:
            rows = rows[traded.can_be_valued[rows]]
            each, together = traded.rates(adjustment, rows)
            own_rates[rows] = each[rows]
        rates = pl.Series(own_rates[rows], nan_to_null=True)
        sides.append(
            {
                "side": side,
                "trades": len(rows),
                "trades_left_out": count - len(rows),
                "price": float(priced["price"].to_numpy()[rows].round(2).sum()),
                "implied_rate": None if np.isnan(together) else together,
                "spread": rates.std(),
                "lowest_rate": rates.min(),
                "highest_rate": rates.max(),
                "rate_in_use": rate_in_use,
            }
        )
    trades = _with_gains(model, priced, policy_values).with_columns(implied_rate=pl.Series(own_rates, nan_to_null=True))
    return {
        "calibration": conformed(Calibration, pl.DataFrame(sides, list(dtypes_of(Calibration)))),
        "calibration_trades": conformed(CalibrationTrade, trades),
    }


def _with_gains(model: Model, deals: pl.DataFrame, policy_values: pl.DataFrame) -> pl.DataFrame:
    held = model.holdings.select("policy_id", "status", held="share", value=policy_values["value"].cast(pl.Float64))
    gain = pl.col("value") * (pl.col("traded") / pl.col("held")) - pl.col("price")
    return deals.join(held, on="policy_id", how="left", maintain_order="left").with_columns(
        gain_on_purchase=pl.when(side=PURCHASES, month=model.book.month, status="in_force").then(gain)
    )


def rate_warnings(model: Model, calibration: pl.DataFrame) -> Warnings:
    yield from _off_market(calibration)
    if model.settings.valuation.discount_basis == "purchase":
        yield warnings_for(
            model.holdings.filter(pl.col("discount_rate").is_null(), status="in_force"),
            Code.NO_PURCHASE_IRR,
            "policy_id",
            "It is discounted at the fund's rate, since it has no purchase IRR. That needs a price above 0, and "
            "the LE reports and premiums as they stood at the end of its month of purchase.",
        )


def _off_market(calibration: pl.DataFrame) -> Iterator[FundWarning]:
    for row in calibration.drop_nulls("implied_rate").iter_rows(named=True):
        gap = row["implied_rate"] - row["rate_in_use"]
        if row["trades"] >= _LEAST_TRADES and round(abs(gap), 6) > _TOLERATED_GAP:
            message = (
                f"The last twelve months' {row['trades']:,} {row['side']} were worth their prices at "
                f"{row['implied_rate']:.1%}, and the fund discounts at {row['rate_in_use']:.1%}. "
                f"By its own trades, the value is too {'high' if gap > 0 else 'low'}."
            )
            yield FundWarning(Code.RATE_OFF_MARKET, row["side"], message)
