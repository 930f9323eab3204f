"""The discount rate that the fund's own trades imply, and what it gained on the day that it bought."""

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.pricing.implied_rates import each_rate, expected_cash, pooled_rate
from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.market import Calibration, CalibrationTrade
from lifeval.tasks.records.trades import PURCHASES, deals_in
from lifeval.tasks.valuation.as_traded import AsTraded
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.terms import funds_rate

_MONTHS = 12


def calibrate(model: Model, adjustment: Adjustment, policy_values: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The tables `calibration` and `calibration_trades`."""
    book = model.book
    is_recent = month_expr("date") > book.month - _MONTHS
    tables = {"calibration": Calibration, "calibration_trades": CalibrationTrade}
    if not book.trades.select(is_recent.any()).item():
        return {name: pl.DataFrame(schema=dtypes_of(each)) for name, each in tables.items()}
    deals = deals_in(book.trades).filter(pl.col("month") > book.month - _MONTHS)
    priced = deals.drop_nulls("price")
    traded = AsTraded.of(book, priced, model.assumptions) if priced.height else None
    own_rates, rate_in_use, sides = np.full(priced.height, np.nan), _rate_in_use(model, adjustment, policy_values), []
    for side, count in deals["side"].value_counts().sort("side").iter_rows():
        rows, together = np.flatnonzero((priced["side"] == side) & (priced["price"] > 0)), np.nan
        if traded:
            rows = rows[traded.can_be_valued[rows]]
            cash = list(traded.cash(adjustment, rows))
            own_rates[rows], together = each_rate(cash, *traded.prices)[rows], pooled_rate(cash, *traded.prices)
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


def _rate_in_use(model: Model, adjustment: Adjustment, policy_values: pl.DataFrame) -> float:
    """The one rate at which the policies that are worth something would together be worth what they are."""
    values = policy_values["model_value"].cast(pl.Float64).to_numpy()
    rows = np.flatnonzero(values > 0)
    rates = np.unique(model.policies.discount_rate[rows])
    if len(rates) < 2:
        return float(rates[0]) if len(rates) else funds_rate(model.book, model.settings.valuation)
    cash = expected_cash(model.lives.shaped(adjustment.shape), model.policies, rows, adjustment.alpha)
    return pooled_rate(cash, values)


def _with_gains(model: Model, deals: pl.DataFrame, policy_values: pl.DataFrame) -> pl.DataFrame:
    held = model.holdings.select("policy_id", "status", held="share", value=policy_values["value"].cast(pl.Float64))
    gain = pl.col("value") * (pl.col("traded") / pl.col("held")) - pl.col("price")
    return deals.join(held, on="policy_id", how="left", maintain_order="left").with_columns(
        gain_on_purchase=pl.when(side=PURCHASES, month=model.book.month, status="in_force").then(gain)
    )
