"""What a policy's rows say that the fund did: bought it, added or sold a part, closed it, reinstated it."""

from datetime import date

import polars as pl

from lifeval.schemas.months import month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.policy_rows import CLOSING, IS_CHANGE, last_rows
from lifeval.tasks.support.warnings import Warnings, warnings_for

BOUGHT, PART_BOUGHT, PART_SOLD, REINSTATED = "bought", "part_bought", "part_sold", "reinstated"
CLAIMS = ("claim_paid", "claim_denied")
DISPOSALS = ("lapsed", "sold", "surrendered", "expired", "rescinded")
"""With the claims, the ways in which a policy is closed."""

PURCHASES, SALES = "purchases", "sales"

_IS_BACK = pl.col("closed_reason").eq_missing(REINSTATED)
_FREE_IF_BLANK = ("lapsed", "expired")
_COLUMNS = ("policy_id", "date", "event", "amount", "file", "source_row")
_READ = ["policy_id", "as_of", "share", "purchase_date", "purchase_price", *CLOSING, "file", "source_row"]


def trades_of(rows: pl.DataFrame, until: date) -> pl.DataFrame:
    """One row an event, in order, with the `share` after it and its `amount`: null if a price is not on record."""
    rows = with_events(rows[_READ])
    is_opening = pl.col("share_change").ne(0).cum_sum().over("policy_id") == 0
    bought = rows.filter(is_opening if rows["share_change"].ne(0).any() else pl.lit(True))
    bought = last_rows(bought).with_columns(date="purchase_date", event=pl.lit(BOUGHT), amount="purchase_price")
    rises = pl.col("share_change") > 0
    parts = rows.filter(pl.col("share_change") != 0).with_columns(
        date="as_of",
        event=pl.when(rises).then(pl.lit(PART_BOUGHT)).otherwise(pl.lit(PART_SOLD)),
        amount=pl.when(~rises).then("part_sold_for").when(pl.col("price_rise") > 0).then("price_rise"),
    )
    changes = [each.select(*_COLUMNS, "share") for each in (bought, parts)]
    trades = (
        pl.concat([*changes, closings_of(rows).select(_COLUMNS)], how="diagonal")
        .filter(pl.col("date") <= until)
        .sort("policy_id", "date", maintain_order=True)
        .with_columns(pl.col("share").forward_fill())
    )
    event = pl.col("event")
    ends_closed = (
        pl.when(event.is_in([*CLAIMS, *DISPOSALS])).then(True).when(event.is_in([BOUGHT, REINSTATED])).then(False)
    )
    is_moot = event.is_in([PART_BOUGHT, PART_SOLD]) & ends_closed.forward_fill()
    if trades.select(is_moot.any()).item():
        # A share that changes after the last closing is no longer the fund's.
        trades = trades.filter(~is_moot | (event == REINSTATED).cum_max(reverse=True).over("policy_id"))
    trades = trades.with_columns(amount=pl.coalesce("amount", pl.when(event.is_in(_FREE_IF_BLANK)).then(0.0)))
    # A policy comes back only if what it went for is paid back.
    went_for = pl.when(event.is_in(DISPOSALS)).then(pl.col("amount").fill_null(0)).when(event.is_in(CLAIMS)).then(0.0)
    return trades.with_columns(amount=pl.coalesce("amount", pl.when(event=REINSTATED).then(went_for.forward_fill())))


def deals_in(trades: pl.DataFrame) -> pl.DataFrame:
    """What was bought and sold, and not rescinded or reinstated, one row for each policy, `side` and `month`.

    `traded` is the share that changed hands for the `price`, and `share` the holding that it was a part of.
    """
    event, share = pl.col("event"), pl.col("share")
    before = pl.when(event=BOUGHT).then(0.0).when(event="sold").then(share).otherwise(share.shift())
    after = pl.when(event="sold").then(0.0).otherwise(share)
    if_sold = pl.when(event="sold").then(event.shift(-1).eq_missing(REINSTATED))
    is_undone = if_sold.otherwise(event.last().over("policy_id") == "rescinded")
    return (
        trades.with_columns(change=after - before, share=pl.max_horizontal(before, after), month=month_expr("date"))
        .filter(~is_undone)
        .filter(event.is_in([BOUGHT, PART_BOUGHT, PART_SOLD, "sold"]))
        .with_columns(side=pl.when(pl.col("change") > 0).then(pl.lit(PURCHASES)).otherwise(pl.lit(SALES)))
        .group_by("policy_id", "side", "month", maintain_order=True)
        .agg(
            share.max(),
            trade_date=pl.first("date"),
            traded=pl.col("change").abs().sum(),
            price=pl.when(~pl.col("amount").has_nulls()).then(pl.sum("amount")),
            is_first=(event == BOUGHT).any(),
        )
    )


def with_events(rows: pl.DataFrame) -> pl.DataFrame:
    """Policy rows, with what each does. One that gives only part of a closing takes the rest from the one before."""

    def rise_in(name: str) -> pl.Expr:
        return pl.when(IS_CHANGE, pl.col("as_of") >= pl.col("purchase_date")).then(pl.col(name).diff())

    rows = rows.with_columns(
        share_change=rise_in("share").fill_null(0),
        price_rise=rise_in("purchase_price"),
        closes=~_IS_BACK & pl.any_horizontal(pl.col("closed_date", "closed_reason").is_not_null()),
        run=(~IS_CHANGE | _IS_BACK | _IS_BACK.shift(fill_value=False)).cum_sum(),
    )
    if rows["run"].n_unique() < rows.height:
        rows = rows.with_columns(pl.col("closed_date", "closed_reason").forward_fill().over("run"))
    lowers, has_amount = pl.col("share_change") < 0, pl.col("closed_amount").is_not_null()
    amends = has_amount & ~lowers & ~_IS_BACK & (pl.col("as_of") >= pl.col("closed_date")).fill_null(False)
    return rows.with_columns(
        closes=pl.col("closes") | amends,
        part_sold_for=pl.when(lowers, ~pl.col("closes"), ~_IS_BACK).then("closed_amount"),
    )


def closings_of(rows: pl.DataFrame) -> pl.DataFrame:
    """Closings, then reinstatements, of rows `with_events`. Between reinstatements the last row's closing stands."""
    if not rows["closes"].any() and rows["closed_reason"].null_count() == rows.height:
        return rows.clear().with_columns(date="closed_date", event="closed_reason", amount="closed_amount")[
            list(_COLUMNS)
        ]
    returns = (
        rows.filter(_IS_BACK)
        .with_columns(date=pl.coalesce("closed_date", "as_of"), event="closed_reason", amount="closed_amount")
        .unique(["policy_id", "date"], keep="last", maintain_order=True)
    )
    # A denial leaves the fund with whatever the closing before it brought.
    stated = pl.col("closed_amount").forward_fill()
    closings = (
        rows.filter("closes")
        .with_columns(
            date="closed_date",
            event="closed_reason",
            amount=pl.when(closed_reason="claim_denied")
            .then(stated.over("run"))
            .otherwise(stated.over("run", "closed_reason")),
        )
        .with_row_index("number")
    )
    earlier = (
        closings.join(returns.select("policy_id", back="date"), on="policy_id")
        .filter(pl.col("back") < pl.col("date"))
        .group_by("number")
        .agg(pl.max("back"))
    )
    standing = closings.join(earlier, on="number", how="left", maintain_order="left").unique(
        ["policy_id", "back"], keep="last", maintain_order=True
    )
    return pl.concat([standing.select(_COLUMNS), returns.select(_COLUMNS)])


def trade_warnings(rows: pl.DataFrame, trades: pl.DataFrame) -> Warnings:
    """Of the policy rows in effect, and the trades that they give."""
    if rows["as_of"].count() or rows["closed_amount"].count():
        place = pl.format("{}, row {},", "file", "source_row")
        rows, lowers, amount = with_events(rows[_READ]), pl.col("share_change") < 0, pl.col("closed_amount")
        yield warnings_for(
            rows.filter(lowers, "closes", month_expr("closed_date") <= month_expr("as_of")),
            Code.TRADE_UNCLEAR,
            "policy_id",
            place + " both lowers the share and closes the policy, so all of it is closed. "
            "If only a part was sold, leave closed_date and closed_reason blank.",
        )
        is_new = pl.struct("policy_id", "closed_amount").is_first_distinct()
        yield warnings_for(
            rows.filter(amount > 0, is_new, ~lowers, ~pl.col("closes"), ~_IS_BACK),
            Code.TRADE_UNCLEAR,
            "policy_id",
            place + " has a closed_amount, but neither closes the policy nor lowers its share, so it is not counted. "
            "Give it a closed_reason, or an as_of and the share that is left.",
        )
    event, unpriced = pl.col("event"), trades.filter(pl.col("amount").is_null())
    for events, remedy in (
        ([PART_SOLD, "sold", "surrendered"], "Give that row a closed_amount."),
        ([PART_BOUGHT], "Raise that row's purchase_price by what was paid."),
    ):
        yield warnings_for(
            unpriced.filter(event.is_in(events)),
            Code.PRICE_MISSING,
            "policy_id",
            pl.format(f"The trade of {{}} has no price, so its carrying value stands in. {remedy}", "date"),
        )
