"""The return that each policy was bought at."""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.pricing.policies import NO_LIFE
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.pricing.three_prices import ThreePrices
from lifeval.schemas.months import month_end, month_expr
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.standing import Records
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.cover import unpriceable
from lifeval.tasks.valuation.model import Model, build_model


def purchase_irrs(records: Records, policies: pl.DataFrame, assumptions: Assumptions, *, yearly: bool) -> pl.DataFrame:
    """`policy_id` and `purchase_irr`: the rate at which its value, on the reports as issued, was its price.

    Each is valued on the book at the end of its month of purchase. One that could not be valued then is left out.
    """
    priced = policies.filter(pl.col("purchase_price").is_not_null())
    found = [pl.DataFrame(schema={"policy_id": pl.String, "purchase_irr": pl.Float64})]
    for (month,), bought in priced.group_by(month_expr("purchase_date"), maintain_order=True):
        rows = records.policies.join(bought, on="policy_id", how="semi", maintain_order="left")
        model = build_model(book_at(replace(records, policies=rows), month, month_end(month)), assumptions)
        # A price recorded only in a later row is still the price.
        prices = model.holdings.select("policy_id", then="purchase_price").join(
            bought, on="policy_id", maintain_order="left"
        )
        price, irr = prices["then"].fill_null(prices["purchase_price"]).to_numpy(), np.full(prices.height, np.nan)
        for block in project(model.lives, model.policies, np.flatnonzero(_could_be_valued(model))):
            irr[block.rows] = ThreePrices(block, 1, yearly=yearly).probabilistic().implied_rate(price[block.rows])
        found.append(prices.select("policy_id", purchase_irr=pl.Series(irr, nan_to_null=True)))
    return pl.concat(found)


def _could_be_valued(model: Model) -> pl.Series:
    """In force, with reports, and with premiums from the start: free cover would flatter the return."""
    policies, has_report = model.policies, model.lives.has_report
    reported = has_report[policies.life] & (has_report[policies.second_life] | (policies.second_life == NO_LIFE))
    refused = {(each.file, each.row) for each in unpriceable(model) if each.column == "annual_premium"}
    is_refused = np.array([place in refused for place in model.holdings.select("file", "source_row").rows()], bool)
    return (model.holdings["status"] == "in_force") & pl.Series(reported & ~policies.has_free_year & ~is_refused)
