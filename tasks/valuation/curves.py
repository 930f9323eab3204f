"""Fitting a curve to each LE report."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.ages import age_at
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.blending import Preferring, longest, to_mean_le
from lifeval.actuarial.mortality.fits.accelerated import fit_accelerated
from lifeval.actuarial.mortality.fits.fit import Fit, FitSubset, HazardFit, fit_hazard
from lifeval.actuarial.mortality.fits.min_kl import fit_min_kl
from lifeval.actuarial.mortality.fits.rate import fit_rate
from lifeval.actuarial.mortality.fits.reported import ReportedFigures
from lifeval.actuarial.mortality.fits.wearing_off import fit_wearing_off
from lifeval.actuarial.mortality.lives import Lives, Reports
from lifeval.schemas.errors import Problem
from lifeval.schemas.months import month_expr
from lifeval.tasks.records.standing import PLACE
from lifeval.tasks.support.problems import problems_in
from lifeval.tasks.valuation.assumptions import TABLE_OF_LIFE, Assumptions, Fitted, Made
from lifeval.tasks.valuation.evidence import Fault, evidence_faults, has, has_opinion, read_evidence, uses_evidence


def _fit_hazard(baselines: Baselines, said: ReportedFigures) -> Fit:
    return HazardFit(fit_hazard(baselines, said.le_months, said.is_median, said.multiplier).multiplier / said.to_median)


_FITS: dict[str, Callable[[Baselines, ReportedFigures], Fit]] = {
    "hazard": _fit_hazard,
    "rate": fit_rate,
    "accelerated": fit_accelerated,
    "min-kl": fit_min_kl,
}


def fit_reports(reports: pl.DataFrame, lives: pl.DataFrame, assumptions: Assumptions) -> Reports:
    """Both frames are in key order, and every report's life is in `lives`.

    If an insured is there more than once, each report has the row of its `life`.
    """
    lives = lives[["insured_id", "birth_date", "sex", "smoker"]]
    for last in assumptions.last_made:
        if reports.equals(last.reports) and lives.equals(last.lives):
            return last.fitted
    fitted = _as_arrays(reports, lives, assumptions)
    # A few policies that are revalued on their own must not displace the book.
    if all(2 * reports.height >= last.reports.height for last in assumptions.last_made):
        assumptions.last_made[:] = [Made(reports, lives, fitted)]
    return fitted


def _as_arrays(reports: pl.DataFrame, lives: pl.DataFrame, assumptions: Assumptions) -> Reports:
    mortality, numbered = assumptions.settings.mortality, lives.with_columns(life=pl.int_range(pl.len()))
    frame = reports.join(
        numbered, on=["insured_id", *({"life"} & {*reports.columns})], maintain_order="left"
    ).with_columns(
        table=TABLE_OF_LIFE,
        start_month=month_expr("report_date") + 1,
        underwriter_number=pl.col("underwriter").unique().sort().search_sorted(pl.col("underwriter")).cast(pl.Int64),
        weight=pl.col("underwriter").replace_strict(mortality.weights, default=1.0, return_dtype=pl.Float64),
    )
    baselines, fitted = _remembered(frame, assumptions)
    return Reports(
        life=frame["life"].to_numpy(),
        underwriter=frame["underwriter_number"].to_numpy(),
        start_month=frame["start_month"].to_numpy(),
        weight=frame["weight"].to_numpy(),
        baselines=baselines,
        fit=fitted,
        max_gap_months=mortality.max_report_gap_months,
        blend=_blend(frame, mortality.blend),
    )


def _blend(frame: pl.DataFrame, choice: str | list[str]) -> Callable[[Lives], Lives] | None:
    if isinstance(choice, list):
        ranks = {name: -choice.index(name) for name in choice}
        return Preferring(
            frame["underwriter"].replace_strict(ranks, default=-len(choice), return_dtype=pl.Float64).to_numpy()
        )
    if choice == "latest":
        return Preferring(frame["report_date"].to_physical().cast(pl.Float64).to_numpy())
    return {"le": to_mean_le, "longest": longest}.get(choice)


def _remembered(frame: pl.DataFrame, assumptions: Assumptions) -> tuple[Baselines, Fit]:
    """A run fits every report once, to check it. Each month's book then picks its own from those."""
    # These 64-bit hashes are never stored, so it does not matter that Polars may change them.
    hashes = frame.drop(*PLACE, "life", "underwriter_number", strict=False).hash_rows().to_numpy()
    for known, order, baselines, fit in assumptions.fitted:
        found = np.searchsorted(known, hashes).clip(max=len(known) - 1)
        if (known[found] == hashes).all():
            return baselines.subset(order[found]), FitSubset(fit, order[found])
    baselines, fit = _fit(frame, assumptions)
    if len(hashes) > max((len(each.hashes) for each in assumptions.fitted), default=0):
        order = np.argsort(hashes)
        assumptions.fitted[:] = [Fitted(hashes[order], order, baselines, fit)]
    return baselines, fit


def _fit(frame: pl.DataFrame, assumptions: Assumptions) -> tuple[Baselines, Fit]:
    mortality = assumptions.settings.mortality
    dates = frame["birth_date"].to_numpy(), frame["report_date"].to_numpy()
    frame = frame.with_columns(age=pl.Series(age_at(*dates, nearest=mortality.age_basis == "nearest")))
    baselines = assumptions.basis.baselines(*(frame[name].to_numpy() for name in ("table", "age", "start_month")))
    reported, fit = _reported_figures(frame), _FITS[mortality.fit]
    if mortality.wear_off_years:
        fit = partial(fit_wearing_off, years=mortality.wear_off_years)
    if frame.select(uses_evidence(mortality.fit).any()).item():
        evidence = read_evidence(frame, baselines, assumptions)
        multiplier = np.where(evidence.is_used, evidence.base_multiplier, reported.multiplier)
        deviation = np.where(evidence.is_used, np.nan, reported.deviation)
        fitted: Fit = evidence.on_top_of(fit(baselines, replace(reported, multiplier=multiplier, deviation=deviation)))
    else:
        fitted = fit(baselines, reported)
    return baselines, fitted


def unfitted_reports(reports: pl.DataFrame, insureds: pl.DataFrame, assumptions: Assumptions) -> list[Problem]:
    """The reports that no curve fits, each with the first reason why."""
    reports = reports.join(insureds, on="insured_id", how="semi", maintain_order="left")
    fitted = fit_reports(reports, insureds, assumptions)
    rows = reports.with_columns(
        no_rates=pl.Series(fitted.baselines.years == 0), failed=pl.Series(np.isnan(fitted.fit.multiplier))
    )
    problems = []
    for condition, column, cause in _faults(assumptions):
        problems += problems_in(rows.filter(condition), column, cause)
        rows = rows.filter(~condition.fill_null(False))
    return problems


def _reported_figures(frame: pl.DataFrame) -> ReportedFigures:
    is_median, has_survival = pl.col("le_type") != "mean", has("survival_date") & has("survival_probability")
    months = month_expr("survival_date") - month_expr("report_date")
    said = frame.select(
        multiplier="multiplier",
        mean=pl.when(~is_median).then("le_months"),
        median=pl.coalesce(pl.when(is_median).then("le_months"), "median_le_months"),
        dead_by_median=pl.when(has("le_months"), le_type="p85").then(0.85).otherwise(0.5),
        deviation="le_sd_months",
        survival_months=pl.when(has_survival, months > 0).then(months.cast(pl.Float64)),
        survival_probability=pl.when(has_survival).then("survival_probability"),
    )
    return ReportedFigures(**{column.name: column.to_numpy() for column in said})


def _faults(assumptions: Assumptions) -> list[Fault]:
    mortality, failed = assumptions.settings.mortality, pl.col("failed")
    facts = pl.sum_horizontal(has(name) for name in ("le_months", "median_le_months", "le_sd_months", "survival_date"))
    is_min_kl = pl.lit(mortality.fit == "min-kl")
    has_mix = (facts > 1) | has("le_sd_months") | has("survival_date")
    curve = "multiplier" if mortality.fit in ("hazard", "rate") else f"{mortality.fit} fit"
    no_curve = f"no {curve} of the table gives this LE at the insured's age: check it, and the birth_date"
    return [
        (
            pl.col("no_rates"),
            "report_date",
            "the mortality table has no rates for the insured's age on this date: check the birth_date too",
        ),
        (has("survival_date") & ~has("survival_probability"), "survival_probability", "is needed with a survival_date"),
        (has("survival_probability") & ~has("survival_date"), "survival_date", "is needed with a survival_probability"),
        (
            month_expr("survival_date") <= month_expr("report_date"),
            "survival_date",
            "must be in a later month than the report_date",
        ),
        (
            (pl.col("le_type") == "median") & (pl.col("le_months") != pl.col("median_le_months")),
            "median_le_months",
            "differs from le_months, which le_type says is the median too",
        ),
        *evidence_faults(mortality),
        (
            failed & has("survival_date") & ~has_opinion(mortality.fit),
            "le_months",
            'a report needs le_months or a multiplier: survival to a date is enough only with fit = "min-kl"',
        ),
        (failed & ~has_opinion(mortality.fit), "le_months", "a report needs le_months or a multiplier"),
        (
            failed & is_min_kl & has_mix,
            "le_months",
            "the report's mean, median, deviation and survival cannot all hold for one life of this age",
        ),
        (failed & ~has("le_months") & has("median_le_months"), "median_le_months", no_curve),
        (failed & has("le_months"), "le_months", no_curve),
        (failed, "multiplier", f"no {curve} of the table has the LE that this gives"),
    ]
