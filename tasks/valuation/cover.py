"""Policies in force that cannot be valued: an insured has no report, or the cover would be free."""

import numpy as np
import polars as pl

from lifeval.actuarial.pricing.policies import NO_LIFE
from lifeval.actuarial.pricing.projection import project
from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_end_expr, month_expr, month_name
from lifeval.tasks.support.problems import problems_in
from lifeval.tasks.valuation.model import Model

_NEGLIGIBLE_SURVIVAL = 0.05
_CENTURY_MONTHS = 1200


def unpriceable(model: Model) -> list[Problem]:
    lives = model.insured_lives
    unreported = lives[~model.lives.has_report[lives]]
    month = month_name(model.book.month)
    problems = problems_in(
        model.book.lives[unreported],
        "insured_id",
        pl.format(
            f"insured {{}} is alive, on a policy in force, and has no usable LE report by {month}",
            "insured_id",
        ),
    )
    rows = model.rows("in_force")
    policies = model.holdings[rows].with_columns(
        row=pl.Series(rows), last_month=pl.Series(model.policies.last_scheduled_month[rows])
    )
    at_risk = policies.filter(pl.col("annual_premium").is_null())
    problems += problems_in(
        at_risk.filter(last_month=0),
        "annual_premium",
        pl.format(
            f"policy {{}} is in force in {month} with no premium schedule and no annual_premium (0 if paid up)",
            "policy_id",
        ),
    )
    has_curves = ~pl.any_horizontal(pl.col("life", "second_life").is_in(pl.Series(unreported).implode()))
    return problems + problems_in(
        _ending_early(model, at_risk.filter(pl.col("last_month") > 0, has_curves)),
        "annual_premium",
        pl.format(
            "the premium schedule of policy {} ends in {}, which leaves the cover free from then on. "
            "Extend it, or give an annual_premium (0 if paid up)",
            "policy_id",
            month_end_expr(pl.col("last_month")).dt.strftime("%Y-%m"),
        ),
    )


def _ending_early(model: Model, policies: pl.DataFrame) -> pl.DataFrame:
    """Those whose schedule ends over a year before both maturity and age 100, with survival still likely."""
    births = model.book.lives.select(month_expr("birth_date")).to_series().to_numpy()
    life, second_life = policies["life"].to_numpy(), policies["second_life"].to_numpy()
    youngest = np.maximum(births[life], np.where(second_life == NO_LIFE, 0, births[second_life]))
    needed_until = np.minimum(youngest + _CENTURY_MONTHS, policies["maturity_month"].to_numpy())
    short = policies.filter(pl.Series(policies["last_month"].to_numpy() + 12 < needed_until))
    rows = short["row"].to_numpy()
    survival = np.zeros(model.holdings.height)
    for block in project(model.lives, model.policies, rows):
        months = np.clip(model.policies.last_scheduled_month[block.rows] - model.book.month, 0, block.months)
        survival[block.rows] = block.survival(1)[months, np.arange(len(months))]
    return short.filter(pl.Series(survival[rows] > _NEGLIGIBLE_SURVIVAL))
