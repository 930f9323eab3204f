"""Brockett's nearest distribution, fitted to each report."""

from collections.abc import Callable

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import solve_multiplier
from lifeval.actuarial.mortality.fits.divergence import log_distribution, nearest_distribution, step_hazards
from lifeval.actuarial.mortality.fits.monthly import MonthlyFit, tabulated
from lifeval.actuarial.mortality.fits.reported import ReportedFigures, distinct

_MONTH_TOLERANCE = 1e-4
_MAX_ITERATIONS = 60


def fit_min_kl(baselines: Baselines, reported: ReportedFigures) -> MonthlyFit:
    """The distribution of the month of death that is nearest the table's and has all that the report states."""
    unplaced = np.isnan(reported.le_months) & np.isnan(reported.survival_months)
    reported = reported.with_mean_from_multiplier(baselines, unplaced)
    facts = (reported.mean, reported.median, reported.deviation, reported.survival_months, reported.dead_share)

    def solve(rows: Ints) -> tuple[Floats, Floats]:
        table = baselines.by_year(rows)
        standard = log_distribution(np.repeat(table.T, 12, axis=1))
        times = np.arange(0.5, standard.shape[1], dtype=np.float64)
        said = reported.of(rows)
        if (uncentred := np.flatnonzero(np.isnan(said.mean) & ~np.isnan(said.deviation))).size:
            said.mean[uncentred] = _nearest_mean(standard[uncentred], said.of(uncentred), times)
        nearest, _ = nearest_distribution(standard, _constraints(said, said.mean, times))
        return step_hazards(nearest), solve_multiplier(table, (np.exp(nearest) * times).sum(axis=1))

    is_placed = ~np.isnan(reported.le_months) | ~np.isnan(reported.survival_months)
    return tabulated(baselines, solve, *distinct(baselines, is_placed, *facts, reported.survival_probability))


def _constraints(said: ReportedFigures, centre: Floats, times: Floats) -> Floats:
    """(facts, reports, months): functions of the time of death whose means must be 0. All 0 where unstated."""

    def dead_by(months: Floats) -> Floats:
        return np.clip(months[:, None] - times + 0.5, 0, 1)

    facts: list[tuple[Floats, Callable[[], Floats]]] = [
        (said.mean, lambda: times / said.mean[:, None] - 1),
        (said.median, lambda: dead_by(said.median) - said.dead_share[:, None]),
        (said.deviation, lambda: ((times - centre[:, None]) / said.deviation[:, None]) ** 2 - 1),
        (said.survival_months, lambda: dead_by(said.survival_months) + said.survival_probability[:, None] - 1),
    ]
    constraints = [np.where(np.isnan(stated)[:, None], 0, values()) for stated, values in facts if (stated > 0).any()]
    return np.array(constraints)


def _nearest_mean(standard: Floats, said: ReportedFigures, times: Floats) -> Floats:
    """A variance is a convex constraint only about a known centre. Move the centre until it is the mean."""
    # The start is where the other facts allow the least variance, so if it fails, every centre does.
    tail = np.minimum(said.survival_probability, 1 - said.survival_probability)
    centre = said.median + np.nan_to_num(tail * (said.survival_months - said.median))
    centre = np.where(np.isnan(centre), said.survival_months, centre)
    step, gap, active = np.zeros(len(centre)), np.full(len(centre), np.nan), np.arange(len(centre))
    for _ in range(_MAX_ITERATIONS):
        trial = centre[active] + step[active]
        nearest, _ = nearest_distribution(standard[active], _constraints(said.of(active), trial, times))
        new_gap = (np.exp(nearest) * times).sum(axis=1) - trial
        slope = np.clip(np.nan_to_num((gap[active] - new_gap) / step[active], nan=1), 0.01, 10)
        secant, held = np.clip(new_gap / slope, -said.deviation[active], said.deviation[active]), ~np.isnan(new_gap)
        centre[active[held]], gap[active[held]] = trial[held], new_gap[held]
        step[active] = np.where(held, secant, step[active] / 2)
        if not (active := active[np.abs(step[active]) > _MONTH_TOLERANCE]).size:
            break
    return centre
