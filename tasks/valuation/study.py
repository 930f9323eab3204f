"""The experience study: how wrong the underwriters have been, and the α that follows."""

from dataclasses import asdict, dataclass, replace

import polars as pl

from lifeval.actuarial.arrays import NEVER
from lifeval.actuarial.experience.exposure import Exposure, later_reports, measure_exposure
from lifeval.actuarial.experience.haircut import Haircut
from lifeval.actuarial.experience.likelihood import AlphaEstimate, bayes_alpha, estimate_alpha
from lifeval.actuarial.mortality.lives import Lives, Reports
from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.valuation import UnderwriterBias
from lifeval.tasks.records.trades import DISPOSALS
from lifeval.tasks.valuation.credibility import credibility_haircut
from lifeval.tasks.valuation.delays import Delays, reporting_delays
from lifeval.tasks.valuation.model import Model

MIN_DEATHS = 10
"""With fewer, the maximum-likelihood α is too noisy to price on."""


@dataclass(frozen=True)
class Study:
    windows: pl.DataFrame
    """For each of the book's lives: first_month and last_month that it could be studied, and death_month."""
    original: Lives
    """The lives on the reports in force when they entered."""
    later: list[Lives]
    """The lives at each change of reports since; empty unless α is measured on them."""
    delays: Delays
    exposure: Exposure
    """What the haircut and α are measured on."""
    haircut: Haircut | None
    """None with no exposure."""
    estimate: AlphaEstimate
    alphas: dict[str, float]
    """By credibility method."""
    method: str
    """The one applied."""
    underwriter_bias: pl.DataFrame

    @property
    def alpha(self) -> float:
        return self.alphas[self.method]


def study_experience(model: Model) -> Study:
    credibility = model.settings.credibility
    windows = _windows(model)
    delays = reporting_delays(model, windows["first_month"])
    original, later, exposure = _exposure(model, model.lives.reports, windows, delays)
    haircut, estimate = credibility_haircut(exposure, credibility), estimate_alpha(exposure)
    alphas = {
        "none": 1.0,
        "haircut": 1 - haircut.haircut if haircut else 1.0,
        "mle": 1.0 if estimate.alpha is None else estimate.alpha,
        "bayes": bayes_alpha(exposure, credibility.prior_sd),
    }
    method = applied_method(credibility.method, exposure.deaths)
    bias = _by_underwriter(model, windows, delays)
    return Study(windows, original, later, delays, exposure, haircut, estimate, alphas, method, bias)


def applied_method(chosen: str, deaths: int) -> str:
    return "bayes" if chosen == "mle" and deaths < MIN_DEATHS else chosen


def death_statistics(exposure: Exposure, estimate: AlphaEstimate) -> dict[str, float | None]:
    """The columns that the whole fund and each underwriter share."""
    expected = float(exposure.expected_deaths.sum())
    return {
        "actual_deaths": exposure.deaths,
        "expected_deaths": expected,
        "ae_ratio": exposure.deaths / expected if expected else None,
        **asdict(estimate),
    }


def _windows(model: Model) -> pl.DataFrame:
    """A fund stops hearing of a life once it has parted with all its policies, except by its own death."""
    study_end = model.book.month - model.settings.experience.lag_months
    parted = pl.col("closed_reason").is_in(DISPOSALS)
    first_death = pl.when(joint_type="first_to_die").then("death_date")
    policies = model.fates.select(
        "insured_id",
        "insured2_id",
        first_month=month_expr("purchase_date") + 1,
        last_month=month_expr(pl.min_horizontal(pl.when(parted).then("closed_date"), first_death)).fill_null(NEVER),
    )
    by_life = (
        pl.concat([policies, policies.with_columns(insured_id="insured2_id")])
        .group_by("insured_id")
        .agg(pl.min("first_month"), pl.max("last_month"))
        .with_columns(pl.col("last_month").clip(upper_bound=study_end))
    )
    lives = model.book.lives.select("insured_id", death_month=month_expr("death_date").fill_null(NEVER))
    return lives.join(by_life, on="insured_id", maintain_order="left")


def _exposure(
    model: Model, reports: Reports, windows: pl.DataFrame, delays: Delays
) -> tuple[Lives, list[Lives], Exposure]:
    settings = model.settings.experience
    lives = reports.in_force(windows["first_month"].to_numpy().clip(reports.first_month(windows.height)))
    later = later_reports(lives) if settings.use_later_reports else []
    unreported = delays.unreported if settings.allow_for_unreported else None
    last_month, death_month = windows["last_month"].to_numpy(), windows["death_month"].to_numpy()
    return lives, later, measure_exposure(lives, last_month, death_month, later, unreported)


def _by_underwriter(model: Model, windows: pl.DataFrame, delays: Delays) -> pl.DataFrame:
    """The same study, as if the fund had only that underwriter's reports."""
    reports = model.lives.reports
    rows = []
    for number, name in enumerate(model.book.reports["underwriter"].unique().sort()):
        *_, exposure = _exposure(model, replace(reports, weight=(reports.underwriter == number) * 1.0), windows, delays)
        statistics = death_statistics(exposure, estimate_alpha(exposure))
        rows.append({"underwriter": name, "lives": len(exposure.life), **statistics})
    return conformed(UnderwriterBias, pl.DataFrame(rows, dtypes_of(UnderwriterBias)))
