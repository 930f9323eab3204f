"""Warnings that the curves' shape, or one life, may be what the value rests on."""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.experience.diagnostics import DRIFT_SCORE, drift_score, influential_lives
from lifeval.actuarial.mortality.blending import reports_les
from lifeval.schemas.warnings import Code
from lifeval.tasks.support.warnings import WHOLE_FUND, FundWarning, Warnings
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.study import MIN_DEATHS, Study

_FAR_APART = 1.5


def shape_warnings(model: Model, study: Study, experience: pl.DataFrame) -> Warnings:
    ids, alpha = model.book.lives["insured_id"], study.estimate.alpha
    yield from _about_drift(model, study, experience)
    for life, without in influential_lives(study.exposure, study.estimate).items():
        message = f"Without this one life α would be {without:.2f}, not {alpha:.2f}. Check its reports and fate."
        yield FundWarning(Code.INFLUENTIAL_LIFE, ids[life], message)
    is_insured = np.bincount(model.insured_lives, minlength=len(ids))
    several, les = reports_les(replace(model.lives, report_count=model.lives.report_count * is_insured))
    shortest, longest = np.fmin.reduce(les), np.fmax.reduce(les)
    leans = " Averaging their hazards leans to the shorter." * (model.settings.mortality.blend == "hazard")
    for at in np.flatnonzero(longest > _FAR_APART * shortest).tolist():
        message = f"Its reports give remaining LEs from {shortest[at]:.0f} to {longest[at]:.0f} months.{leans}"
        yield FundWarning(Code.REPORTS_DISAGREE, ids[int(several[at])], message)


def _about_drift(model: Model, study: Study, experience: pl.DataFrame) -> Warnings:
    unreported = model.settings.experience.allow_for_unreported
    rows = experience.filter(dimension="duration", basis="adjusted", includes_unreported=unreported)
    years = rows["bucket"].str.strip_prefix("year ").cast(pl.Float64).to_numpy()
    score = drift_score(years, rows["actual_deaths"].to_numpy(), rows["expected_deaths"].to_numpy())
    if study.exposure.deaths >= MIN_DEATHS and abs(score) > DRIFT_SCORE:
        trend, error = ("falls", "high") if score < 0 else ("rises", "low")
        message = (
            f"Even after the adjustment, A/E {trend} with the years since the report by more than chance explains. "
            f"If that goes on, the value is too {error}. The back-test shows which adjustment has forecast best."
        )
        yield FundWarning(Code.EXPERIENCE_DRIFTS, WHOLE_FUND, message)
