"""Each offered policy's price, and what a buyer wants to know beside it."""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.pricing.implied_rates import each_rate, expected_cash, pooled_rate
from lifeval.actuarial.pricing.portfolio import price
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.risk.shocks import Shock, shocked_values
from lifeval.schemas.months import month_end_expr
from lifeval.schemas.results.fields import MONEY
from lifeval.tasks.valuation.model import Model


def price_offer(model: Model, adjustment: Adjustment) -> tuple[pl.DataFrame, float | None]:
    """One row for each holding, all in force; and the IRR of all that have an asking price, bought together."""
    model, alpha = model.shaped(adjustment.shape), adjustment.alpha
    lives, policies, rows = model.lives, model.policies, model.rows("in_force")
    prices = price(lives, policies, rows, alpha, [])
    bid, asking = policies.floored(prices.model_value), model.holdings["purchase_price"].to_numpy()
    cash = list(expected_cash(lives, policies, rows[asking > 0], alpha))
    irrs, together = each_rate(cash, asking), pooled_rate(cash, asking)
    months, chance = _break_even(model, alpha, bid)
    amounts = {
        "face_amount": policies.benefits(rows, model.book.month, 1)[0],
        "price": bid,
        "model_value": prices.model_value,
        "price_with_longer_le": policies.floored(
            shocked_values(lives, policies, rows, [Shock(alpha, le_months=12)])[0]
        ),
        "asking_price": asking,
    }
    others = {"irr_at_asking_price": irrs, "le_months": prices.le_months, "chance_of_outliving_break_even": chance}
    month = pl.lit(pl.Series(months, nan_to_null=True).cast(pl.Int64)) + policies.first_month
    table = model.holdings.select(
        "policy_id",
        "carrier",
        *(pl.Series(name, values, nan_to_null=True).cast(MONEY) for name, values in amounts.items()),
        *(pl.Series(name, values, nan_to_null=True) for name, values in others.items()),
        break_even_month=month_end_expr(month).dt.strftime("%Y-%m"),
    )
    return table, None if np.isnan(together) else together


def _break_even(model: Model, alpha: float, paid: Floats) -> Floats:
    """The first month, from 0, in which a death would not repay the price, premiums and fees, without interest.

    And the chance that the benefit has not fallen due before it. Both are NaN if the month never comes.
    """
    found = np.full((2, len(paid)), np.nan)
    for block in project(model.lives, model.policies, model.rows("in_force")):
        survival = block.survival(alpha)[:-1]
        spent = paid[block.rows] + np.cumsum(block.premiums + block.fees, axis=0)
        is_short = (spent > block.benefits) & (survival > 0)
        column = np.flatnonzero(is_short.any(axis=0))
        month = is_short.argmax(axis=0)[column]
        found[:, block.rows[column]] = month, survival[month, column]
    return found
