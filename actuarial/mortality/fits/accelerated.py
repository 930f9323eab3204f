"""An accelerated lifetime, fitted to each report."""

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import mean_le, median_le
from lifeval.actuarial.mortality.fits.monthly import MonthlyFit, tabulated
from lifeval.actuarial.mortality.fits.reported import ReportedFigures, distinct

_LOG_SPEEDS = (-5.0, 8.0)
_LOG_TOLERANCE = 1e-10
_MAX_ITERATIONS = 60


def fit_accelerated(baselines: Baselines, reported: ReportedFigures) -> MonthlyFit:
    """S'(t) = S(c·t): the life runs along the table at c times the speed."""
    reported = reported.with_mean_from_multiplier(baselines, np.isnan(reported.le_months))
    le_months, is_median = reported.le_months, reported.is_median

    def solve(rows: Ints) -> tuple[Floats, Floats]:
        table, target, median = baselines.by_year(rows), le_months[rows], is_median[rows]
        multiplier = reported.of(rows).on_hazard(table)
        speed = np.where(median, median_le(table, reported.of(rows).to_median), mean_le(table)) / target
        hazards, solved = _accelerate(
            table,
            baselines.years[rows],
            speed,
            target,
            median,
            -np.log1p(-reported.dead_share[rows]),
            ~np.isnan(multiplier),
        )
        return hazards, np.where(solved, multiplier, np.nan)

    return tabulated(baselines, solve, *distinct(baselines, ~np.isnan(le_months), *reported.le_facts))


def _accelerate(
    table: Floats,
    years: Ints,
    speed: Floats,
    target: Floats,
    is_median: Bools,
    borne_by_median: Floats,
    is_possible: Bools,
) -> tuple[Floats, Bools]:
    """(reports, months) hazards, and which are solved, by Newton's method from a close guess at the speed."""
    month = np.arange(12 * len(table) + 1)
    in_curve = month[1:] <= 12 * years[:, None]
    # Within each year of the table, the cumulative hazard is a line in the month.
    slopes = table.T.ravel()
    intercepts = (12 * (np.cumsum(table, axis=0) - table * np.arange(1, len(table) + 1)[:, None])).T.ravel()
    cumulative, log_speed = np.empty((len(years), len(month))), np.clip(np.log(speed), *_LOG_SPEEDS)
    active = np.arange(len(years))
    for _ in range(_MAX_ITERATIONS):
        clock = np.exp(log_speed[active, None]) * month
        cell = np.minimum((clock / 12).astype(np.int64), years[active, None] - 1) + len(table) * active[:, None]
        rise = slopes.take(cell) * clock
        cumulative[active] = borne = intercepts.take(cell) + rise
        alive = np.exp(-np.minimum(borne[:, 1:], 100)) * in_curve[active]
        lived, elasticity = alive.sum(axis=1), np.einsum("rt,rt->r", alive, rise[:, 1:])
        by_mean = np.log(lived / np.maximum(target[active] - 0.5, 1e-9)) * lived / elasticity
        borne_then, rise_then = (_read_at(each, target[active]) for each in (borne, rise))
        by_median = (borne_by_median[active] - borne_then) / rise_then
        step = np.where(is_median[active], by_median, by_mean) * is_possible[active]
        log_speed[active] = np.clip(log_speed[active] + np.clip(step, -1, 1), *_LOG_SPEEDS)
        if not (active := active[np.abs(step) > _LOG_TOLERANCE]).size:
            break
    return np.diff(cumulative, axis=1) * in_curve, ~np.isin(np.arange(len(years)), active)


def _read_at(values: Floats, months: Floats) -> Floats:
    """Each row's value at its own month, linear between whole months."""
    whole, part = np.divmod(np.minimum(months, values.shape[1] - 2), 1)
    row, before = np.arange(len(values)), whole.astype(np.int64)
    return np.asarray(values[row, before] * (1 - part) + values[row, before + 1] * part)
