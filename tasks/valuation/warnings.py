"""Warnings about a valuation: thin evidence, stale or odd inputs, and the limits of the method."""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Ints
from lifeval.actuarial.mortality.hazards import MAX_ALPHA
from lifeval.actuarial.mortality.lives import Lives
from lifeval.schemas.months import month_end_expr, month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.support.warnings import WHOLE_FUND, FundWarning, Warnings, warnings_for
from lifeval.tasks.valuation.delays import months_waited
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.study import MIN_DEATHS, Study

STALE_AFTER_MONTHS = 36
USUAL_MULTIPLIERS = (0.25, 50)
_DOUBTFUL_AGE = 108


def valuation_warnings(model: Model, study: Study) -> Warnings:
    yield from _about_alpha(model, study)
    yield from _about_reporting_delay(model, study)
    yield from _about_reports(model, study)
    yield from _about_lengthened_reports(model, study)
    yield from _about_inputs(model)


def _about_alpha(model: Model, study: Study) -> Warnings:
    deaths, estimate = study.exposure.deaths, study.estimate
    if deaths < MIN_DEATHS:
        message = f"α rests on {deaths} {'death' if deaths == 1 else 'deaths'}, too few to judge the underwriters by."
        if study.method != model.settings.credibility.method:
            message += f" The value uses the Bayesian α until there are {MIN_DEATHS}."
        yield FundWarning(Code.FEW_DEATHS, WHOLE_FUND, message)
    if estimate.alpha in (0, MAX_ALPHA):
        message = f"α is at its bound of {estimate.alpha:g}: the deaths seen point beyond it."
        yield FundWarning(Code.ALPHA_AT_BOUND, WHOLE_FUND, message)
    if study.haircut and not study.haircut.is_enough:
        message = "The haircut is 100%, and the deaths are still too few even for the standard table."
        yield FundWarning(Code.HAIRCUT_AT_LIMIT, WHOLE_FUND, message)
    lower, upper = estimate.alpha_lower, estimate.alpha_upper
    if lower is not None and upper is not None and study.method != "fitted" and not lower <= study.alpha <= upper:
        message = f"The value uses α = {study.alpha:.2f}, outside α's 95% interval of {lower:.2f} to {upper:.2f}."
        if study.method == "haircut":
            message += " The haircut only ever lowers α, and stops at the edge of rejection."
        yield FundWarning(Code.ALPHA_OUTSIDE_INTERVAL, WHOLE_FUND, message)


def _about_reporting_delay(model: Model, study: Study) -> Warnings:
    """The mean number of month ends that a death goes unreported for is the months of deaths missing."""
    settings = model.settings.experience
    if settings.allow_for_unreported:
        if study.delays.source == "assumed":
            message = (
                f"The haircut and α assume that deaths are reported {settings.assumed_delay_months:g} months late on "
                f"average, until {settings.min_deaths_for_delay} show the fund's own delays."
            )
            yield FundWarning(Code.ASSUMED_DELAY, WHOLE_FUND, message)
        return
    months = model.book.lives.select((month_expr("reported_date") - month_expr("death_date")).mean()).item()
    if months is not None and months - settings.lag_months - months_waited(model.book) >= 0.5:
        message = (
            f"Deaths are reported {months:.1f} months late on average, longer than the study waits. "
            "Those not yet reported count as survival, which lowers A/E and α. "
            "Set allow_for_unreported, or raise lag_months, under [experience]."
        )
        yield FundWarning(Code.REPORTING_DELAY, WHOLE_FUND, message)


def _about_reports(model: Model, study: Study) -> Warnings:
    lives, reports = model.insured_lives, model.lives.reports
    members = model.lives.members[:, lives]
    multipliers = reports.fit.multiplier[members]
    is_unusual = (multipliers < USUAL_MULTIPLIERS[0]) | (multipliers > USUAL_MULTIPLIERS[1])
    frame = model.book.lives[lives].with_columns(
        oldest=pl.Series(reports.start_month[members].min(axis=0) - 1),
        blended=pl.Series((multipliers * model.lives.weights[:, lives]).sum(axis=0)),
        is_unusual=pl.Series(is_unusual.sum(axis=0) > 0),
    )
    yield warnings_for(
        frame.filter(model.book.month - pl.col("oldest") > STALE_AFTER_MONTHS),
        Code.STALE_LE_REPORT,
        "insured_id",
        pl.format(
            "Valued on an LE report from {}, over three years old.",
            month_end_expr(pl.col("oldest")).dt.strftime("%Y-%m"),
        ),
    )
    yield warnings_for(
        frame.filter("is_unusual"),
        Code.UNUSUAL_MULTIPLIER,
        "insured_id",
        "An LE report implies mortality under 25% or over 5,000% of the table. Check that its LE is in months.",
    )
    yield warnings_for(
        frame.filter(model.book.month - month_expr("birth_date") >= 12 * _DOUBTFUL_AGE),
        Code.DOUBTFUL_AGE,
        "insured_id",
        "Valued as alive at an age that hardly anyone reaches. Check the birth date, and look for a missed death.",
    )
    if study.alpha != 1:
        yield warnings_for(
            frame.filter(pl.col("blended") < 1 - 1e-9),
            Code.MULTIPLIER_BELOW_ONE,
            "insured_id",
            "The reports rate this life healthier than the table, so the adjustment "
            f"{'raises' if study.alpha < 1 else 'lowers'} its mortality.",
        )


def _about_lengthened_reports(model: Model, study: Study) -> Warnings:
    if study.alpha >= 1 or model.settings.experience.use_later_reports:
        return
    lives, original = model.insured_lives, study.original

    def newest(of: Lives) -> Ints:
        return np.asarray(of.reports.start_month[of.members[:, lives]].max(axis=0))

    updated = lives[newest(model.lives) > newest(original)]
    aged = replace(original, first_month=model.lives.first_month)
    lengthened = updated[model.lives.mean_les(updated) > aged.mean_les(updated) + 0.5]
    yield warnings_for(
        model.book.lives[lengthened],
        Code.LE_CORRECTED_TWICE,
        "insured_id",
        "A later report lengthened this LE, and α, measured on the original reports, adjusts it again. "
        "Set use_later_reports under [experience].",
    )


def _about_inputs(model: Model) -> Warnings:
    book = model.book
    unreported = book.lives.join(book.reports, on="insured_id", how="anti")
    yield warnings_for(
        unreported,
        Code.LIFE_NOT_STUDIED,
        "insured_id",
        "This life has no LE report, so it is left out of the study.",
    )
    for name in sorted(set(model.settings.mortality.weights) - set(book.reports["underwriter"].unique())):
        yield FundWarning(Code.UNUSED_WEIGHT, name, "This underwriter is given a weight, but has no report.")
    if isinstance(order := model.settings.mortality.blend, list):
        for name in sorted(set(order) - set(book.reports["underwriter"].unique())):
            yield FundWarning(
                Code.UNUSED_WEIGHT, name, "This underwriter is in the order of choice, but has no report."
            )
    rows = model.rows("in_force")
    yield warnings_for(
        model.holdings[rows[model.policies.has_free_year[rows]]],
        Code.PREMIUM_GAP,
        "policy_id",
        "The schedule has no row for over a year ahead, so that cover is valued as free. "
        "If that is right, add a row of 0.",
    )
