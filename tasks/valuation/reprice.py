"""The value of every open policy, and the fund's expected cash flows."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.pricing.portfolio import CashFlows, price
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_end_expr
from lifeval.tasks.valuation.cover import unpriceable
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import NEAREST_CENT, Rounding
from lifeval.tasks.valuation.study import Study

VALUE_COLUMNS = {
    "none": "value_unadjusted",
    "haircut": "value_haircut",
    "mle": "value_mle",
    "bayes": "value_bayes",
}
"""The column that holds the value under each credibility method."""


@dataclass(frozen=True)
class Repricing:
    policy_values: pl.DataFrame
    cash_flows: pl.DataFrame


def reprice(model: Model, study: Study, rounding: Rounding = NEAREST_CENT) -> Repricing:
    """Raises InputError if a policy in force cannot be valued."""
    if problems := unpriceable(model):
        raise InputError(problems)
    floor, policies = model.settings.valuation.floor_at_zero, model.policies
    prices = price(model.lives, policies, model.rows("in_force"), study.alpha, list(study.alphas.values()), floor=floor)

    def value_at(alpha: float) -> Floats:
        return np.maximum(prices.model_value[alpha], 0) if floor else prices.model_value[alpha]

    in_force = (model.holdings["status"] == "in_force").to_numpy()
    figures = {
        "face_amount": policies.share * (policies.face_amount - policies.retained_benefit) * in_force,
        "model_value": prices.model_value[study.alpha],
        "value": value_at(study.alpha),
        "receivable": receivables(model),
        **{column: value_at(study.alphas[method]) for method, column in VALUE_COLUMNS.items()},
    }
    policy_values = model.holdings.select("policy_id", "insured_id", "insured2_id", "carrier", "status").with_columns(
        pl.Series("le_months", prices.le_months, nan_to_null=True),
        *(pl.Series(name, values) for name, values in figures.items()),
    )
    return Repricing(
        rounding.rounded("policy_values", policy_values), _cash_flows(prices.cash_flows, model.book.month, rounding)
    )


def receivables(model: Model) -> Floats:
    """For each open policy, the benefit in the month of death if it has matured."""
    rows = model.rows("matured")
    amounts = np.zeros(model.holdings.height)
    amounts[rows] = model.policies.benefits(rows, model.holdings["death_month"].to_numpy()[rows], 1)[0]
    return amounts


def _cash_flows(flows: CashFlows, month: int, rounding: Rounding) -> pl.DataFrame:
    """Up to the last month with as much as a cent in it."""
    dated = pl.DataFrame(flows._asdict()).with_columns(
        cash_flow_date=month_end_expr(pl.int_range(pl.len()) + month + 1)
    )
    any_left = pl.any_horizontal(pl.col(CashFlows._fields) != 0).cum_max(reverse=True)
    return rounding.rounded("cash_flows", dated).filter(any_left)
