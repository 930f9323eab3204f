"""The rate that each policy is discounted at: its own, or else by the basis."""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.pricing.implied_rates import each_rate
from lifeval.schemas.months import month_expr
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.trades import deals_in
from lifeval.tasks.valuation.as_traded import AsTraded
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.terms import funds_rate, funds_rates


def purchase_irrs(
    book: Book, policies: pl.DataFrame, assumptions: Assumptions, *, yearly: bool = False
) -> pl.DataFrame:
    """`policy_id`, `month` and `purchase_irr`: the rate at which its value, on the reports as issued, was its price."""
    deals = deals_in(book.trades.join(policies, on="policy_id", how="semi", maintain_order="left"))
    deals = deals.filter("is_first", pl.col("price").is_not_null())
    rates = np.empty(0)
    if deals.height:
        traded = AsTraded.of(book, deals, assumptions)
        rates = each_rate(traded.cash(Adjustment(), np.arange(deals.height), yearly=yearly), *traded.prices)
    return deals.select("policy_id", "month", "price", purchase_irr=pl.Series(rates, nan_to_null=True))


def with_purchase_rates(book: Book, policies: pl.DataFrame, assumptions: Assumptions) -> pl.DataFrame:
    """If that is the basis. A policy whose `discount_rate` is still null takes the fund's."""
    settings = assumptions.settings.valuation
    if settings.discount_basis != "purchase":
        return policies
    unrated = policies.filter(pl.col("discount_rate").is_null(), pl.col("closed_date").is_null())
    # A price of 0 is a transfer or a blank, and says nothing of the market.
    irrs = purchase_irrs(book, unrated, assumptions).filter(pl.col("price") > 0)
    changed_in = book.discount_rates.select(month_expr("as_of")).to_series().to_numpy()
    history = np.array(funds_rates(book, settings))
    change = history[-1] - history[np.searchsorted(changed_in, irrs["month"].to_numpy(), side="right")]
    # Below 0, a longer LE would raise the value, without bound.
    rates = irrs.select("policy_id", discount_rate=(pl.col("purchase_irr") + pl.Series(change)).clip(0))
    return policies.update(rates, on="policy_id", maintain_order="left")


def with_rates_fixed(book: Book, assumptions: Assumptions) -> Book:
    """With each policy's rate as its own, so that nothing done to the book afterwards can move it."""
    rate = pl.col("discount_rate").fill_null(funds_rate(book, assumptions.settings.valuation))
    return replace(book, policies=with_purchase_rates(book, book.policies, assumptions).with_columns(rate))
