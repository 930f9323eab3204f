"""Warnings about what the chosen methods leave out, and policies that are worth more surrendered."""

import numpy as np
import polars as pl

from lifeval.schemas.results.fields import MONEY
from lifeval.schemas.settings.mortality import SEXES
from lifeval.schemas.warnings import Code
from lifeval.tasks.support.warnings import WHOLE_FUND, FundWarning, Warnings, warnings_for
from lifeval.tasks.valuation.evidence import EVIDENCE, has, has_opinion
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.study import Study
from lifeval.tasks.valuation.terms import SURRENDER_VALUE


def method_warnings(model: Model, study: Study, policy_values: pl.DataFrame) -> Warnings:
    mortality = model.settings.mortality
    if study.haircut and study.haircut.unpaced is not None:
        message = f"The deaths call for a haircut of {study.haircut.unpaced:.1%}, paced to {study.haircut.haircut:.1%}."
        yield FundWarning(Code.HAIRCUT_PACED, WHOLE_FUND, message)

    male, female = (model.assumptions.rates[f"{sex}_nonsmoker.ultimate"] for sex in SEXES)
    is_one_table = not isinstance(mortality.table, dict) and np.array_equal(male, female, equal_nan=True)
    if is_one_table and model.book.lives["sex"].n_unique() > 1:
        message = "Men and women are valued on one table. For two, write table = { male = ..., female = ... }."
        yield FundWarning(Code.ONE_TABLE_FOR_ALL, WHOLE_FUND, message)

    reports = model.book.reports[model.reports_in_use]
    for unused, message in unused_facts(mortality.fit):
        yield warnings_for(reports.filter(unused), Code.REPORT_FACTS_UNUSED, "insured_id", message)

    worth_more = SURRENDER_VALUE.cast(MONEY) > pl.col("value")
    yield warnings_for(
        model.holdings.select("policy_id", "status", "share", "surrender_value")
        .filter(pl.col("surrender_value") > 0, status="in_force")
        .join(policy_values.select("policy_id", "value"), on="policy_id")
        .filter(worth_more),
        Code.BELOW_SURRENDER_VALUE,
        "policy_id",
        "The policy is valued at less than the fund's share of its surrender value.",
    )


def unused_facts(fit: str) -> list[tuple[pl.Expr, str]]:
    """Which reports say more than their curves heed, and what."""
    has_two_les = has("le_months") & has("median_le_months") & (pl.col("le_type") == "mean")
    return [
        (
            has("le_months") & has("median_le_months") & (pl.col("le_type") == "p85"),
            "A median is given beside an 85th percentile, and is not used.",
        ),
        (
            (has_two_les | has("le_sd_months", "survival_date")) & (fit != "min-kl"),
            'A second LE, a deviation or survival to a date is given, which only the fit "min-kl" uses.',
        ),
        (
            has("le_sd_months") & ~has_opinion(fit) & (fit == "min-kl"),
            "A deviation is given beside medical evidence, and is not used.",
        ),
        (has(*EVIDENCE) & has_opinion(fit), "Medical evidence is given beside an LE or multiplier, and is not used."),
    ]
