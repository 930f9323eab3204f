"""Tables of the discount rate against the fund's trades, and of the policies to look at."""

import polars as pl

from lifeval.tasks.report.table import POLICY, Table, largest, table_of, with_total
from lifeval.tasks.warehouse.views import Views

_REASONS = {
    "below_surrender_value": "worth more surrendered",
    "worth_nothing": "worth nothing",
    "outlived_le": "LE outlived",
    "old_le": "old LE",
}


def calibration_table(views: Views) -> Table | None:
    if views.calibration.is_empty():
        return None
    left_out = views.calibration["trades_left_out"].sum()
    return table_of(
        "The rate that the last twelve months' trades imply",
        views.calibration.with_columns(pl.col("side").str.to_titlecase()),
        ("side", "Trades", "text"),
        ("trades", "Number", "count"),
        ("price", "Price", "money"),
        ("implied_rate", "Implied rate", "percent"),
        ("rate_in_use", "Rate in use", "percent"),
        ("spread", "Spread", "percent"),
        ("lowest_rate", "Lowest", "percent"),
        ("highest_rate", "Highest", "percent"),
        note="At the implied rate, and on the adjustment behind the value, the trades together were worth their "
        "prices. The spread is the standard deviation of their own rates."
        + f" Left out, for want of a price, an LE or premiums: {left_out:,}."
        * bool(left_out),
    )


def purchases_table(views: Views) -> Table | None:
    gain = pl.col("gain_on_purchase")
    rows = views.calibration_trades.filter(gain.is_not_null()).sort(-gain.abs(), "policy_id")
    if rows.is_empty():
        return None
    return table_of(
        "Gains on the day of purchase",
        with_total(largest(rows.select("policy_id", "price", gain, value=pl.col("price") + gain))),
        POLICY,
        ("price", "Price", "money"),
        ("value", "Value", "money"),
        ("gain_on_purchase", "Gain", "money"),
        note="Bought this month. These gains come from the fund's rate and adjustment, and not from the market.",
        has_total=True,
    )


def trades_table(views: Views) -> Table | None:
    if views.calibration_trades.is_empty():
        return None
    return table_of(
        "Trades",
        views.calibration_trades,
        POLICY,
        ("side", "Among", "text"),
        ("trade_date", "Date", "date"),
        ("price", "Price", "money"),
        ("implied_rate", "Implied rate", "percent"),
        ("gain_on_purchase", "Gain on the day, if bought this month", "money"),
    )


def watch_table(views: Views, most: int | None = None) -> Table | None:
    rows = views.watch_list
    if rows.is_empty():
        return None
    shown = rows.head(most or rows.height)
    rest = f" The workbook has all {rows.height:,}." * (shown.height < rows.height)
    return table_of(
        "Policies to look at, the most at stake first",
        shown.with_columns(pl.col("reasons").str.replace_many(_REASONS)),
        POLICY,
        ("reasons", "Why", "text"),
        ("at_stake", "At stake", "money"),
        ("value_if_kept", "Value if kept", "money"),
        ("surrender_value", "Surrender value", "money"),
        ("le_age_months", "Age of LE in months", "count"),
        note="At stake is what keeping a policy is expected to lose, or else the value that rests on its LE." + rest,
    )
