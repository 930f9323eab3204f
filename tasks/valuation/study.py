"""The experience study: how wrong the underwriters have been, and the α that follows."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, unbuffered
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.experience.exposure import Exposure, later_reports, measure_exposure
from lifeval.actuarial.experience.fitted import Fitted, estimate_fitted, fitted_exposure
from lifeval.actuarial.experience.haircut import Haircut
from lifeval.actuarial.experience.likelihood import AlphaEstimate, bayes_alpha, estimate_alpha
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.mortality.lives import Lives, Reports
from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.valuation import UnderwriterBias
from lifeval.tasks.records.trades import DISPOSALS
from lifeval.tasks.valuation.credibility import credibility_haircut
from lifeval.tasks.valuation.delays import Delays, reporting_delays
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import NEAREST_CENT, Rounding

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
    fitted: Fitted | None
    adjustments: dict[str, Adjustment]
    """By credibility method."""
    method: str
    """The one applied."""
    underwriter_bias: pl.DataFrame

    @property
    def adjustment(self) -> Adjustment:
        return self.adjustments[self.method]

    @property
    def alpha(self) -> float:
        return self.adjustment.alpha


@unbuffered()
def study_experience(model: Model, rounding: Rounding = NEAREST_CENT, *, with_fitted: bool = True) -> Study:
    credibility = model.settings.credibility
    windows = study_windows(model)
    delays = reporting_delays(model, windows["first_month"])
    original, later, exposure = _exposure(model, model.lives.reports, windows, delays)
    haircut, estimate = credibility_haircut(exposure, credibility), estimate_alpha(exposure)
    alphas = {
        "none": 1.0,
        "haircut": 1 - haircut.haircut if haircut else 1.0,
        "mle": 1.0 if estimate.alpha is None else estimate.alpha,
        "bayes": bayes_alpha(exposure, credibility.prior_sd, credibility.prior_mean),
    }
    adjustments, fitted = {name: Adjustment(alpha) for name, alpha in alphas.items()}, None
    if with_fitted:
        last_month, death_month = (windows[name].to_numpy() for name in ("last_month", "death_month"))
        cells = fitted_exposure(original, last_month, death_month, later, uncounted(model, delays))
        deviations = np.array([credibility.level_sd, credibility.prior_sd, credibility.wear_off_sd])
        fitted = estimate_fitted(*cells, np.array([0, credibility.prior_mean, 0]), deviations)
        adjustments["fitted"] = rounding.adjustment(fitted.adjustment)
    method = applied_method(credibility.method, exposure.deaths)
    bias = _by_underwriter(model, windows, delays)
    return Study(windows, original, later, delays, exposure, haircut, estimate, fitted, adjustments, method, bias)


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


def study_windows(model: Model) -> pl.DataFrame:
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
    windows = lives.join(by_life, on="insured_id", maintain_order="left")
    if left_out := model.settings.experience.left_out:
        # A death that is not counted ends the window, as a sale does.
        is_counted = ~pl.col("death_month").is_in(left_out)
        return windows.with_columns(
            last_month=pl.when(is_counted).then("last_month").otherwise(pl.min_horizontal("last_month", "death_month")),
            death_month=pl.when(is_counted).then("death_month").otherwise(NEVER),
        )
    return windows


def uncounted(model: Model, delays: Delays) -> Unreported | None:
    """The part of each month's deaths that the haircut and α do not look for."""
    settings = model.settings.experience
    unreported = delays.unreported if settings.allow_for_unreported else None
    if not settings.left_out:
        return unreported
    return (unreported or Unreported(model.book.month, np.empty(0))).leaving_out(np.array(settings.left_out))


def _exposure(
    model: Model, reports: Reports, windows: pl.DataFrame, delays: Delays
) -> tuple[Lives, list[Lives], Exposure]:
    settings = model.settings.experience
    lives = reports.in_force(windows["first_month"].to_numpy().clip(reports.first_month(windows.height)))
    later = later_reports(lives) if settings.use_later_reports else []
    last_month, death_month = windows["last_month"].to_numpy(), windows["death_month"].to_numpy()
    return lives, later, measure_exposure(lives, last_month, death_month, later, uncounted(model, delays))


def _by_underwriter(model: Model, windows: pl.DataFrame, delays: Delays) -> pl.DataFrame:
    """The same study, as if the fund had only that underwriter's reports."""
    reports = model.lives.reports
    rows = []
    for number, name in enumerate(model.book.reports["underwriter"].unique().sort()):
        *_, exposure = _exposure(
            model, replace(reports, weight=(reports.underwriter == number) * 1.0, blend=None), windows, delays
        )
        statistics = death_statistics(exposure, estimate_alpha(exposure))
        rows.append({"underwriter": name, "lives": len(exposure.life), **statistics})
    return conformed(UnderwriterBias, pl.DataFrame(rows, dtypes_of(UnderwriterBias)))
