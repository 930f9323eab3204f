"""Fitting a curve to each LE report."""

import numpy as np
import polars as pl

from lifeval.actuarial.ages import age_at
from lifeval.actuarial.fits import fit_hazard
from lifeval.actuarial.lives import Reports
from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_expr
from lifeval.tasks.problems import problems_in
from lifeval.tasks.valuation.assumptions import Assumptions


def fit_reports(reports: pl.DataFrame, lives: pl.DataFrame, assumptions: Assumptions) -> Reports:
    """Both frames are in key order, and every report's life is in `lives`."""
    mortality = assumptions.settings.mortality
    numbered = lives.select("insured_id", "birth_date", "sex", "smoker", life=pl.int_range(pl.len()))
    frame = reports.join(numbered, on="insured_id", maintain_order="left").with_columns(
        table=2 * (pl.col("sex") == "F").cast(pl.Int64) + pl.col("smoker"),
        start_month=month_expr("report_date") + 1,
        underwriter_number=pl.col("underwriter").rank("dense").cast(pl.Int64) - 1,
        weight=pl.col("underwriter").replace_strict(mortality.weights, default=1.0, return_dtype=pl.Float64),
        is_median=pl.col("le_type") == "median",
    )
    column = {name: frame[name].to_numpy() for name in frame.columns if frame.schema[name] != pl.String}
    age = age_at(column["birth_date"], column["report_date"], nearest=mortality.age_basis == "nearest")
    baselines = assumptions.basis.baselines(column["table"], age, column["start_month"])
    return Reports(
        life=column["life"],
        underwriter=column["underwriter_number"],
        start_month=column["start_month"],
        weight=column["weight"],
        baselines=baselines,
        fit=fit_hazard(baselines, column["le_months"], column["is_median"], column["multiplier"]),
        max_gap_months=mortality.max_report_gap_months,
    )


def unfitted_reports(reports: pl.DataFrame, insureds: pl.DataFrame, assumptions: Assumptions) -> list[Problem]:
    """The reports that no curve fits, and why."""
    reports = reports.join(insureds, on="insured_id", how="semi", maintain_order="left")
    fitted = fit_reports(reports, insureds, assumptions)
    no_rates = pl.Series(fitted.baselines.years == 0)
    failed = reports.filter(pl.Series(np.isnan(fitted.fit.multiplier)) & ~no_rates)
    has_le = pl.col("le_months").is_not_null()
    return [
        *problems_in(
            reports.filter(no_rates),
            "report_date",
            "the mortality table has no rates for the insured's age on this date: check the birth_date too",
        ),
        *problems_in(failed.filter(~has_le), "le_months", "a report needs le_months or a multiplier"),
        *problems_in(
            failed.filter(has_le),
            "le_months",
            "no multiplier of the table gives this LE at the insured's age: check it, and the birth_date",
        ),
    ]
