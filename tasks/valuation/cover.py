"""Policies in force that cannot be valued: an insured has no report, or the cover would be free."""

import polars as pl

from lifeval.actuarial.pricing.free_cover import ending_early
from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_end_expr, month_expr, month_name
from lifeval.schemas.settings import Method
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.problems import problems_in
from lifeval.tasks.valuation.model import Model

_LONG_ENOUGH = 12 * 99
"""A schedule that reaches this age, in months, never ends early."""


def doubtful_policies(records: Records, settings: Method, first_month: int) -> pl.DataFrame:
    """The rows of every policy that may be `unpriceable` in some month from this one on. It errs towards doubt."""
    unweighted = [name for name, weight in settings.mortality.weights.items() if not weight]
    reports = records.reports.filter(~pl.col("underwriter").is_in(unweighted))
    lives = (
        reports.group_by("insured_id")
        .agg(reported=month_expr(pl.max_horizontal("report_date", "received_date")).min())
        .join(records.insureds.select("insured_id", born=month_expr("birth_date")), on="insured_id")
    )
    schedules = (
        records.schedules.join(records.series.index, left_on="premiums", right_on="series_id")
        .group_by("policy_id")
        .agg(scheduled=month_expr("as_of").fill_null(0).min(), shortest=pl.min("last_month"))
    )
    rows = (
        records.policies.join(schedules, on="policy_id", how="left")
        .join(lives, on="insured_id", how="left")
        .join(lives, left_on="insured2_id", right_on="insured_id", how="left", suffix="2")
    )
    since = month_expr("purchase_date").clip(first_month)
    has_reports = (pl.col("reported") <= since) & (pl.col("insured2_id").is_null() | (pl.col("reported2") <= since))
    needed_until = pl.min_horizontal(pl.max_horizontal("born", "born2") + _LONG_ENOUGH, month_expr("maturity_date"))
    is_scheduled = (pl.col("scheduled") <= since) & (pl.col("shortest") >= needed_until)
    is_sure = has_reports & (pl.col("annual_premium").is_not_null() | is_scheduled)
    doubtful = rows.filter(~is_sure.fill_null(False))
    return records.policies.join(doubtful, on="policy_id", how="semi", maintain_order="left")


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
    if at_risk.is_empty():
        return problems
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
