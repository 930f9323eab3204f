"""What a premium is worth, for choosing when to leave a guarantee and for measuring the filled share."""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints, blocks
from lifeval.schemas.months import month_expr
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import fit_reports


def weights_of(cases: Cases) -> Floats:
    """(months, cases): what 1 due on each monthiversary is worth, on the reports then in force as issued."""
    month, case = np.arange(cases.illustrations.months)[:, None], _positions(cases, cases.lives)
    survival, is_second = _survival(cases, case), np.diff(case, prepend=-1) == 0
    alive, second = survival[:, ~is_second], survival[:, is_second]
    first = alive[:, case[is_second]]
    on_first = cases.rows["joint_type"].eq_missing("first_to_die").to_numpy()[case[is_second]]
    alive[:, case[is_second]] = np.where(on_first, first * second, first + second - first * second)
    rate = cases.rows["discount_rate"].fill_null(cases.assumptions.settings.valuation.discount_rate).to_numpy()
    last = cases.rows.select(month_expr("maturity_date").cast(pl.Float64).fill_null(np.inf)).to_series().to_numpy()
    return np.asarray(alive * np.exp(-np.log1p(rate) / 12 * month) * (cases.first_month + month <= last))


def _positions(cases: Cases, frame: pl.DataFrame) -> Ints:
    return np.searchsorted(cases.rows["case"].to_numpy(), frame["case"].to_numpy())


def _survival(cases: Cases, case: Ints) -> Floats:
    """(months, lives). A life with no report is on the table."""
    month = np.arange(cases.illustrations.months)[:, None]
    # Fitted apart, so as not to push the fund's own reports out of the assumptions' memory.
    fresh = Assumptions(cases.assumptions.settings, cases.assumptions.rates)
    reports = fit_reports(cases.reports.drop("case"), cases.lives, fresh)
    then = cases.lives.select(month_expr("day") + 1).to_series().to_numpy()
    np.maximum.at(then, reports.life, reports.start_month)
    lives, survival = reports.in_force(np.maximum(then, cases.first_month[case])), np.empty((len(month), len(case)))
    rated, others = np.flatnonzero(lives.has_report), np.flatnonzero(~lives.has_report)
    years = lives.years_left(rated)
    for block in blocks(years):
        own = rated[block]
        curve = lives.curve(own, years[block].max()).survival(1)
        since = (month - (lives.first_month[own] - cases.first_month[case[own]])).clip(0, len(curve) - 1)
        survival[:, own] = np.take_along_axis(curve, since, axis=0)
    hazards = np.nan_to_num(cases.hazards[(month[:, 0] // 12).clip(max=len(cases.hazards) - 1)][:, case[others]])
    survival[:, others] = np.exp(hazards - np.cumsum(hazards, axis=0))
    return survival
