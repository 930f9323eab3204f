"""The fitted adjustment: the table's level, α and the excess's wear-off, estimated together under normal priors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from lifeval.actuarial.arrays import Bools, Floats, Ints, accumulate
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.experience.exposure import counted, spells, studied_blocks
from lifeval.actuarial.mortality.adjustment import Adjustment, Shape
from lifeval.actuarial.mortality.hazards import LEAST_SHARE, MAX_ALPHA
from lifeval.actuarial.mortality.lives import Lives

LOWEST, HIGHEST = np.array([-3.0, 0.0, 0.0]), np.array([3.0, MAX_ALPHA, 1.0])
"""Of ln level, α and wear-off, which is the order of every triple here."""

_MOST_HAZARD = 3.0
"""A life is followed until its hazard as issued adds up to this, so that one long survivor cannot outweigh a fund."""
_NEWTON_STEPS = 4


class Cells(NamedTuple):
    """Stretches of months on one hazard each."""

    months: Floats
    table: Floats
    excess: Floats
    """(slots, cells): each report's, times its weight."""
    years: Ints
    """(slots, cells): on each report's clock."""


@dataclass(frozen=True)
class Fitted:
    peak: Floats
    covariance: Floats
    """From the curvature at the peak."""

    @property
    def adjustment(self) -> Adjustment:
        return Adjustment(float(self.peak[1]), Shape(float(np.exp(self.peak[0])), float(self.peak[2])))

    @property
    def intervals(self) -> Floats:
        """(3, 2): the 95% intervals of the level, α and the wear-off, within their ranges."""
        reach = ndtri(0.975) * np.sqrt(np.diag(self.covariance))
        ends = np.clip([self.peak - reach, self.peak + reach], LOWEST, HIGHEST).T
        ends[0] = np.exp(ends[0])
        return np.asarray(ends)


def estimate_fitted(survived: Sequence[Cells], fatal: Sequence[Cells], means: Floats, deviations: Floats) -> Fitted:
    """The posterior mode. A deviation of 0 holds a parameter at its mean."""
    free = deviations > 0
    precision = np.where(free, 1 / np.where(free, deviations, 1) ** 2, 0)

    def cost(point: Floats) -> tuple[float, Floats, Floats]:
        """Minus the log posterior, with its gradient and its curvature."""
        away = point - means
        total, gradient, curvature = precision @ away**2 / 2, precision * away, np.diag(precision)
        for cells in survived:
            hazard, first, second = _hazards(cells, point)
            total, gradient, curvature = (
                total + hazard @ cells.months,
                gradient + first @ cells.months,
                curvature + second @ cells.months,
            )
        for cells in fatal:
            hazard, first, second = _hazards(cells, point)
            hazard = np.maximum(hazard, 1e-100)
            odds = np.exp(-hazard) / -np.expm1(-hazard)
            total, gradient = total - np.log(-np.expm1(-hazard)).sum(), gradient - first @ odds
            curvature = curvature - second @ odds + (first * odds * (1 + odds)) @ first.T
        return float(total), gradient, curvature

    unit = np.where(free, np.minimum(deviations, [0.25, 0.25, 0.05]), 1)

    def in_units(scaled: Floats) -> tuple[float, Floats]:
        total, gradient, _ = cost(scaled * unit)
        return total, gradient * unit

    low, high = np.where(free, LOWEST, means), np.where(free, HIGHEST, means)
    bounds = list(zip(low / unit, high / unit, strict=True))
    point = np.clip(
        minimize(in_units, means / unit, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-13).x * unit, low, high
    )
    total, gradient, curvature = cost(point)
    for _ in range(_NEWTON_STEPS):
        moves = free & (point > low + 1e-12) & (point < high - 1e-12)
        trial = np.clip(point - _inverse(curvature, precision, moves) @ gradient, low, high)
        if (found := cost(trial))[0] > total + 1e-9:
            break
        point, (total, gradient, curvature) = trial, found
    return Fitted(point, _inverse(curvature, precision, free))


def _inverse(curvature: Floats, precision: Floats, chosen: np.ndarray) -> Floats:
    """Over the chosen parameters. At a bound the deaths' part may curve the wrong way, and then counts as flat."""
    block, inverse = np.ix_(chosen, chosen), np.zeros((3, 3))
    own, prior = curvature[block], np.diag(precision[chosen])
    if chosen.any() and np.linalg.eigvalsh(own).min() <= 0:
        values, vectors = np.linalg.eigh(own - prior)
        own = (vectors * np.maximum(values, 0)) @ vectors.T + prior
    inverse[block] = np.linalg.inv(own)
    return inverse


def _hazards(cells: Cells, point: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's hazard, with its (3, cells) first and (3, 3, cells) second derivatives."""
    level, alpha = np.exp(point[0]), point[1]
    faded = level * cells.excess * np.exp(-point[2] * cells.years)
    timed = faded * cells.years
    excess, slope, bend = faded.sum(axis=0), -timed.sum(axis=0), (timed * cells.years).sum(axis=0)
    table = level * cells.table
    scaled, floor = table + alpha * excess, LEAST_SHARE * (table + np.minimum(excess, 0))
    moves = scaled >= floor
    hazard, weight = np.maximum(scaled, floor), np.where(moves, alpha, LEAST_SHARE)
    first = np.array([hazard, moves * excess, weight * slope])
    second = np.array(
        [first, [first[1], np.zeros_like(hazard), moves * slope], [first[2], moves * slope, weight * bend]]
    )
    return hazard, first, second


def fitted_exposure(
    lives: Lives, last_month: Ints, death_month: Ints, later: Sequence[Lives] = (), unreported: Unreported | None = None
) -> tuple[list[Cells], list[Cells]]:
    """The months survived and the months of death. The arguments are those of `measure_exposure`."""
    survived: list[Cells] = []
    fatal: list[Cells] = []
    for rows in studied_blocks(lives, last_month, death_month):
        borne = np.zeros(len(rows))
        for spell in spells([lives, *later], rows, last_month, death_month):
            curve, own = spell.curve, rows[spell.columns]
            before = np.vstack([borne[spell.columns], curve.by_month(curve.steps.at(1))])
            accumulate(np.add, before)
            followed = np.minimum((before <= _MOST_HAZARD).sum(axis=0), spell.months)
            borne[spell.columns] = before[spell.months, np.arange(len(own))]
            until_death = death_month[own] - spell.first_month
            outlived = curve.months_in_steps(np.minimum(followed, until_death))
            died = curve.months_in_steps(np.minimum(followed, until_death + 1)) - outlived > 0
            months = np.asarray(counted(spell, outlived, unreported), np.float64)
            cells = Cells(months, *spell.lives.parts(own, curve.years))
            survived += _pooled(cells)
            fatal.append(_chosen(cells, died)._replace(months=np.ones(died.sum())))
    return _joined(survived), _joined(fatal)


def _chosen(cells: Cells, where: Bools) -> Cells:
    at, slots = np.flatnonzero(where), len(cells.excess)
    excess, years = cells.excess.reshape(slots, -1), cells.years.reshape(slots, -1)
    return Cells(cells.months.take(at), cells.table.take(at), excess.take(at, axis=1), years.take(at, axis=1))


def _pooled(cells: Cells) -> Iterator[Cells]:
    """With no negative excess the floor never binds, so such cells add up to one for each year of the clock."""
    apart = (cells.excess < 0).any(axis=0) & (cells.months > 0)
    yield _chosen(cells, apart)
    months = cells.months * ~apart
    excess = np.asarray(np.bincount(cells.years.ravel(), (cells.excess * months).ravel()), np.float64)
    table = np.zeros(len(excess))
    table[0] = (cells.table * months).sum()
    yield Cells(np.ones(len(excess)), table, excess[None], np.arange(len(excess))[None])


def _joined(parts: list[Cells]) -> list[Cells]:
    """Those with as many slots, end to end."""
    alike: dict[int, list[Cells]] = {}
    for cells in parts:
        alike.setdefault(len(cells.excess), []).append(cells)
    return [Cells(*(np.concatenate(arrays, axis=-1) for arrays in zip(*each, strict=True))) for each in alike.values()]
