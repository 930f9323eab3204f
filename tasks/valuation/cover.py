"""Policies in force that cannot be valued: an insured has no report, or the cover would be free."""

import polars as pl

from lifeval.actuarial.pricing.free_cover import ending_early
from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_end_expr, month_expr, month_name
from lifeval.tasks.support.problems import problems_in
from lifeval.tasks.valuation.model import Model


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
    births = model.book.lives.select(month_expr("birth_date")).to_series().to_numpy()
    rows = ending_early(model.lives, model.policies, policies["row"].to_numpy(), births)
    return policies.filter(pl.col("row").is_in(pl.Series(rows).implode()))
