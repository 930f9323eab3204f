"""Warnings about what the chosen methods leave out, and policies that are worth more surrendered."""

import numpy as np
import polars as pl

from lifeval.actuarial.hazards import MAX_ALPHA
from lifeval.actuarial.likelihood import log_likelihood
from lifeval.schemas.settings.mortality import XTBML_SUFFIXES
from lifeval.tasks.notices import WHOLE_FUND, Notice, notices_for
from lifeval.tasks.valuation.cautions import Cautions
from lifeval.tasks.valuation.evidence import EVIDENCE, has, has_opinion
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.study import Study

_ALPHAS_TRIED = 60
_SLIGHT_GAIN = 0.1


def method_cautions(model: Model, study: Study, policy_values: pl.DataFrame) -> Cautions:
    mortality = model.settings.mortality
    if study.haircut and study.haircut.unpaced is not None:
        message = f"The deaths call for a haircut of {study.haircut.unpaced:.1%}, paced to {study.haircut.haircut:.1%}."
        yield Notice("haircut_paced", WHOLE_FUND, message)

    if mortality.fit == "rate" and (likelier := _likelier_alpha(study)) is not None:
        message = (
            f"Some rates reach 1, so the likelihood has several peaks, and α = {likelier:.2f} is likelier than the "
            'alpha found. Trust neither it nor alpha_bayes: compare with fit = "hazard".'
        )
        yield Notice("alpha_has_several_peaks", WHOLE_FUND, message)

    is_one_table = isinstance(mortality.table, int) or str(mortality.table).lower().endswith(XTBML_SUFFIXES)
    if is_one_table and model.book.lives["sex"].n_unique() > 1:
        message = "Men and women are valued on one table. For two, write table = { male = ..., female = ... }."
        yield Notice("one_table_for_all", WHOLE_FUND, message)

    reports = model.book.reports[np.unique(model.lives.members[:, model.insured_lives])]
    for unused, message in unused_facts(mortality.fit):
        yield notices_for(reports.filter(unused), "report_facts_unused", "insured_id", message)

    worth_more = (pl.col("share") * pl.col("surrender_value")).round(2) > pl.col("value").cast(pl.Float64)
    yield notices_for(
        model.holdings.select("policy_id", "status", "share", "surrender_value")
        .filter(pl.col("surrender_value") > 0, status="in_force")
        .join(policy_values.select("policy_id", "value"), on="policy_id")
        .filter(worth_more),
        "below_surrender_value",
        "policy_id",
        "The policy is valued at less than the fund's share of its surrender value.",
    )


def _likelier_alpha(study: Study) -> float | None:
    found = study.estimate.alpha
    if found is None:
        return None
    alphas = np.append(found, np.linspace(0, min(found + 1, MAX_ALPHA), _ALPHAS_TRIED))
    gains = np.array([log_likelihood(study.exposure, alpha) for alpha in alphas])
    return float(alphas[gains.argmax()]) if gains.max() > gains[0] + _SLIGHT_GAIN else None


def unused_facts(fit: str) -> list[tuple[pl.Expr, str]]:
    """Which reports say more than their curves heed, and what."""
    has_two_les = has("le_months") & has("median_le_months") & (pl.col("le_type") == "mean")
    return [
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
