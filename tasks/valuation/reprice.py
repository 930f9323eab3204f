"""The value of every open policy, and the fund's expected cash flows."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.pricing.portfolio import CashFlows, price
from lifeval.schemas.columns import with_nulls
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_end_expr
from lifeval.schemas.results.valuation import PolicyValue
from lifeval.tasks.records.policy_rows import terms_on
from lifeval.tasks.support.money import money
from lifeval.tasks.valuation.claims import claim_amounts
from lifeval.tasks.valuation.cover import unpriceable
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import NEAREST_CENT, Rounding
from lifeval.tasks.valuation.study import Study

VALUE_COLUMNS = {
    "none": "value_unadjusted",
    "haircut": "value_haircut",
    "mle": "value_mle",
    "bayes": "value_bayes",
    "fitted": "value_fitted",
}
"""The column that holds the value under each credibility method."""


@dataclass(frozen=True)
class Repricing:
    policy_values: pl.DataFrame
    cash_flows: pl.DataFrame
    claims: pl.DataFrame
    """The `claim_amounts`."""
    overrides: pl.DataFrame


def reprice(model: Model, study: Study, rounding: Rounding = NEAREST_CENT) -> Repricing:
    """Raises InputError if a policy in force cannot be valued."""
    if problems := unpriceable(model):
        raise InputError(problems)
    policies = model.policies
    rows, applied = model.rows("in_force"), study.adjustment
    prices = price(model.lives.shaped(applied.shape), policies, rows, applied.alpha, list(study.adjustments.values()))

    in_force = (model.holdings["status"] == "in_force").to_numpy()
    figures = {
        "face_amount": policies.benefits(np.arange(len(in_force)), model.book.month, 1)[0] * in_force,
        "model_value": prices.model_value,
        "value": policies.floored(prices.model_value),
        **{VALUE_COLUMNS[method]: policies.floored(prices.others[each]) for method, each in study.adjustments.items()},
    }
    policy_values = model.holdings.select("policy_id", "insured_id", "insured2_id", "carrier", "status").with_columns(
        pl.Series("le_months", prices.le_months, nan_to_null=True),
        *(pl.Series(name, values) for name, values in figures.items()),
    )
    claims = claim_amounts(model, rounding)
    overrides = applied_overrides(model).join(
        policy_values.select("policy_id", replaced_value="value"), on="policy_id", maintain_order="left"
    )
    policy_values = (
        policy_values.update(overrides.select("policy_id", "value"), on="policy_id", maintain_order="left")
        .join(claims.select("policy_id", "receivable"), on="policy_id", how="left", maintain_order="left")
        .with_columns(receivable=money(pl.col("receivable").fill_null(0)))
    )
    return Repricing(
        policy_values=rounding.rounded("policy_values", with_nulls(PolicyValue, policy_values)),
        cash_flows=_cash_flows(prices.cash_flows, model.book.month, rounding),
        claims=claims,
        overrides=rounding.rounded("overrides", overrides),
    )


def applied_overrides(model: Model) -> pl.DataFrame:
    """Only a policy in force has a value to replace. One that was set for another share is scaled to the present."""
    overrides = model.book.overrides.with_columns(day="as_of")
    now = model.holdings.select("policy_id", "status", "share")
    return (
        overrides.join(now.filter(status="in_force"), on="policy_id", maintain_order="left")
        .join(
            terms_on(model.book.terms, overrides).select("policy_id", then="share"),
            on="policy_id",
            maintain_order="left",
        )
        .with_columns(pl.col("value") * (pl.col("share") / pl.col("then")))
    )


def _cash_flows(flows: CashFlows, month: int, rounding: Rounding) -> pl.DataFrame:
    """Up to the last month with as much as a cent in it."""
    dated = pl.DataFrame(flows._asdict()).with_columns(
        cash_flow_date=month_end_expr(pl.int_range(pl.len()) + month + 1)
    )
    any_left = pl.any_horizontal(pl.col(CashFlows._fields) != 0).cum_max(reverse=True)
    return rounding.rounded("cash_flows", dated).filter(any_left)
