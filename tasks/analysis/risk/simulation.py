"""What a simulation draws, how its work is divided, and the tables that sum it up."""

from itertools import accumulate

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Ints
from lifeval.actuarial.risk.outcomes import Outcomes, enough, expected_shortfall
from lifeval.actuarial.risk.scenarios import Uncertainty
from lifeval.actuarial.risk.simulation import BLOCK_POLICIES
from lifeval.schemas.months import month_end_expr
from lifeval.schemas.settings.risk import RiskSettings
from lifeval.tasks.analysis.risk.portfolio import Portfolio

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
LEVELS = (95, 99)
_BANDS = (5, 50, 95)
_JOBS, _MOST_BLOCKS = 3, 4


def resolved(settings: RiskSettings, portfolio: Portfolio) -> RiskSettings:
    """With α's mean and deviation filled in: the normal approximation to its posterior, unless they are set."""
    deviation, mean = settings.alpha_sd, settings.alpha_mean
    prior_sd = portfolio.assumptions.settings.credibility.prior_sd
    if portfolio.fitted:
        deviation = min(float(portfolio.fitted.covariance[1, 1]) ** 0.5, 5.0) if deviation is None else deviation
        mean = portfolio.alpha if mean is None else mean
    if deviation is None:
        error = portfolio.stored["alpha_se"]
        deviation = min((prior_sd**-2 + (error**-2 if error else 0)) ** -0.5, 5.0) if prior_sd else 0.0
    if mean is None:
        mean = portfolio.stored["alpha_bayes"] if deviation else portfolio.alpha
    return settings.model_copy(update={"alpha_mean": mean, "alpha_sd": deviation})


def uncertainty_of(settings: RiskSettings, portfolio: Portfolio) -> Uncertainty:
    """The settings must be `resolved`."""
    assert settings.alpha_mean is not None and settings.alpha_sd is not None
    longevity = portfolio.assumptions.lee_carter if settings.longevity else None
    covariance = portfolio.fitted.covariance if portfolio.fitted and draws_shape(settings, portfolio) else None
    return Uncertainty(settings.alpha_mean, settings.alpha_sd, longevity, settings.loading, covariance)


def draws_shape(settings: RiskSettings, portfolio: Portfolio) -> bool:
    """The fitted level and wear-off are drawn whenever α is."""
    return portfolio.fitted is not None and bool(settings.alpha_sd)


def shares_of_work(rows: Ints) -> list[Ints]:
    """The policies of each job. A job returns every path's cash flows, so a few large ones cost least."""
    size = BLOCK_POLICIES * int(np.clip(np.ceil(len(rows) / (_JOBS * BLOCK_POLICIES)), 1, _MOST_BLOCKS))
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def statistics(outcomes: Outcomes, portfolio: Portfolio, settings: RiskSettings) -> pl.DataFrame:
    values, deviation = outcomes.value, outcomes.value.std(ddof=1)
    money = {
        "mean": values.mean(),
        "sd": deviation,
        "standard_error": deviation / np.sqrt(len(values)),
        **{f"p{percent}": np.percentile(values, percent) for percent in PERCENTILES},
        **{f"expected_shortfall_{level}": expected_shortfall(values, level) for level in LEVELS},
        **{f"premium_reserve_{level}": enough(outcomes.cash_needed, level) for level in LEVELS},
    }
    figures = {name: round(float(amount), 2) for name, amount in money.items()}
    if portfolio.value > 0:
        figures |= {f"irr_p{percent}": float(np.percentile(outcomes.irr, percent)) for percent in PERCENTILES}
    figures["policies_lapsed"] = len(portfolio.in_force) - len(portfolio.kept)
    if portfolio.fitted and draws_shape(settings, portfolio):
        log_level, _, wear_off = np.sqrt(np.diag(portfolio.fitted.covariance)).tolist()
        figures |= {"log_level_sd": log_level, "wear_off_sd": wear_off}
    if portfolio.override_adjustment:
        figures["override_adjustment"] = float(portfolio.override_adjustment)
    if settings.cash is not None:
        short = outcomes.month_short[outcomes.month_short != NEVER] + 1.0
        figures |= {"cash": settings.cash, "chance_cash_runs_out": len(short) / len(values)}
        figures |= {f"month_cash_runs_out_p{percent}": enough(short, percent) for percent in _BANDS if len(short)}
    return pl.DataFrame({"statistic": list(figures), "value": [float(each) for each in figures.values()]})


def cash_flow_bands(outcomes: Outcomes, portfolio: Portfolio, settings: RiskSettings) -> pl.DataFrame:
    """Up to the last month in which any path has a cash flow."""
    months, paths = outcomes.net.shape
    rank, places = np.arange(float(paths)), np.array(_BANDS) * (paths - 1) / 100
    columns = {"net_mean": outcomes.net.mean(axis=1)}
    for name, flows in (("net", outcomes.net), ("cumulative", accumulate(outcomes.net))):
        # Sorting is several times quicker than np.percentile.
        bands = np.transpose([np.interp(places, rank, np.sort(month)) for month in flows])
        columns |= {f"{name}_p{percent}": band for percent, band in zip(_BANDS, bands, strict=True)}
    has_run_out = np.searchsorted(np.sort(outcomes.month_short), np.arange(months), side="right") / paths
    return pl.DataFrame(columns).with_columns(
        cash_flow_date=month_end_expr(pl.int_range(pl.len()) + portfolio.snapshot.month + 1),
        chance_cash_has_run_out=None if settings.cash is None else pl.Series(has_run_out),
    )
