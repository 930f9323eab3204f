"""Drawing each life's month of death on each path.

A life dies when its cumulative hazard passes a unit exponential threshold. The threshold is spent a stage of five
years at a time, and the month within the last stage is found by bisection. All of it is element by element, on random
numbers keyed by the life, so a death does not depend on which other lives are drawn with it.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtri

from lifeval.actuarial.arrays import Bools, Ints, accumulate
from lifeval.actuarial.mortality.curve import Curve
from lifeval.actuarial.mortality.hazards import CERTAIN_HAZARD
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.risk.scenarios import STAGE_YEARS, Scenarios

Singles = NDArray[np.float32]
Months = NDArray[np.int16]


_STAGE_MONTHS = 12 * STAGE_YEARS
_BISECTION = (32, 16, 8, 4, 2, 1)
_SLOTS = 64
_CELLS, _SCORE_LIMIT = 1 << 16, 6.0
_CELLS_A_UNIT = _CELLS / (2 * _SCORE_LIMIT)
_BLOCK_LIVES = 256
_TILE = 50_000
"""Lives times paths that are worked on at once, to stay in the processor's cache."""
_FEW = 1 / 5
"""Once no more than this share is alive, going on with them alone is quicker."""


@dataclass(frozen=True)
class Population:
    lives: Lives
    is_female: Bools
    age: Ints
    """At the valuation. With the sex, it sets how far longevity moves a life's hazard."""


@dataclass(frozen=True)
class _ShapeDraws:
    """A path's own level and wear-off. A stage's excess is taken to fade as a whole, at its mean years on the clock."""

    excess: Singles
    years: Singles
    """Both (stages, lives)."""
    alpha: Singles
    level: Singles
    more_wear_off: Singles
    """These three are (paths,), and the last two against the fitted shape."""

    def applied(self, hazard: Singles, stage: int, life: Ints, path: Ints | slice) -> Singles:
        faded = np.expm1(-self.more_wear_off[path] * self.years[stage][life])
        moved = hazard + self.alpha[path] * self.excess[stage][life] * faded
        return np.asarray(np.maximum(moved, hazard * np.float32(1e-3)) * self.level[path], dtype=np.float32)


@dataclass(frozen=True)
class _Span:
    """Some lives on the paths between two neighbouring nodes of α. Tables are (stages, lives), unless it says."""

    hazard: Singles
    """A whole stage's, at the lower node."""
    rise: Singles | None
    """To the upper node."""
    position: Singles
    """(paths,): from 0 at the lower node to 1 at the upper."""
    slope: Singles | None
    index_moves: Singles | None
    """(stages, paths)."""
    spent: Singles
    """(lives, stages, slots), flat: the share of a stage's hazard that lies before each month."""
    shape: _ShapeDraws | None

    def hazards(self, stage: int, life: Ints, path: Ints | slice) -> Singles:
        hazard: Singles = self.hazard[stage][life]
        if self.rise is not None:
            rise = self.rise[stage][life] * self.position[path]
            hazard = np.add(rise, hazard, out=rise)
        if self.shape is not None:
            hazard = self.shape.applied(hazard, stage, life, path)
        if self.slope is not None and self.index_moves is not None:
            surprise = self.slope[stage][life] * self.index_moves[stage][path]
            hazard = np.multiply(np.exp(surprise, out=surprise), hazard, out=surprise)
        return hazard


def draw_deaths(population: Population, lives: Ints, scenarios: Scenarios) -> Months:
    """(lives, paths): the month of death, from 0 for the month after the valuation."""
    if len(lives) > _BLOCK_LIVES:
        blocks = np.array_split(lives, -(-len(lives) // _BLOCK_LIVES))
        return np.concatenate([draw_deaths(population, block, scenarios) for block in blocks])
    thresholds = _thresholds(lives, scenarios)
    months = np.empty(thresholds.shape, dtype=np.int16)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # With its usual buffer numpy copies rows as short as these. errstate puts the size back.
        np.setbufsize(1024)
        for paths, span in _spans(population, lives, scenarios):
            size = max(_TILE // len(span.position), 1)
            for start in range(0, len(lives), size):
                tile, life = slice(start, start + size), np.arange(start, min(start + size, len(lives)))[:, None]
                months[tile, paths] = _month_of_death(span, life, thresholds[tile, paths].copy())
    return months


def _thresholds(lives: Ints, scenarios: Scenarios) -> Singles:
    """Hsieh's copula: the score X = aZ + √(1 − a²)·ε is a life's quantile, so its threshold is −ln Φ(−X)."""
    normals, by_score = _tables()
    loading, paths = scenarios.uncertainty.loading, scenarios.paths
    own = normals * np.float32(np.sqrt(1 - loading**2) * _CELLS_A_UNIT)
    shared = ((loading * scenarios.factor() + _SCORE_LIMIT) * _CELLS_A_UNIT).astype(np.float32)
    thresholds = np.empty((len(lives), paths), dtype=np.float32)
    for bits, row in zip(scenarios.life_bits(lives), thresholds, strict=True):
        cell = own.take(bits, mode="wrap") + shared
        by_score.take(cell.astype(np.intp), out=row, mode="clip")
    return thresholds


@cache
def _tables() -> tuple[Singles, Singles]:
    """Normal numbers by 16 random bits, and thresholds by score. They move no chance by as much as 0.0001."""
    middles = np.arange(_CELLS) + 0.5
    by_score = -log_ndtr(_SCORE_LIMIT - middles / _CELLS_A_UNIT)
    return ndtri(middles / _CELLS).astype(np.float32), by_score.astype(np.float32)


def _spans(population: Population, lives: Ints, scenarios: Scenarios) -> list[tuple[slice, _Span]]:
    stages = -(-int(population.lives.years_left(lives).max()) // STAGE_YEARS)
    curve = population.lives.curve(lives, stages * STAGE_YEARS)
    nodes, alphas, moves = scenarios.uncertainty.alpha_nodes, scenarios.alphas, scenarios.index_moves
    within_stage = []
    for alpha in nodes:
        hazards = curve.hazards(alpha).reshape(stages, _STAGE_MONTHS, -1).swapaxes(0, 1).astype(np.float32, order="C")
        accumulate(np.add, np.minimum(hazards, CERTAIN_HAZARD, out=hazards))
        within_stage.append(hazards)

    slope, centring = _longevity(population, lives, stages, scenarios)
    fading = None if scenarios.shape_moves is None else _fading(population.lives, lives, curve, centring)
    is_fixed, spans = len(nodes) == 1, []
    for node, (start, stop) in enumerate(pairwise([0, *np.searchsorted(alphas, nodes[1:-1]), len(alphas)])):
        if start == stop:
            continue
        paths = slice(start, stop)
        lower, upper = within_stage[node], within_stage[node if is_fixed else node + 1]
        width = 1 if is_fixed else nodes[node + 1] - nodes[node]
        span = _Span(
            hazard=lower[-1] * centring,
            rise=None if is_fixed else (upper[-1] - lower[-1]) * centring,
            position=((alphas[paths] - nodes[node]) / width).astype(np.float32),
            slope=slope,
            index_moves=None if moves is None else moves[:stages, paths].astype(np.float32),
            spent=_shares_spent(lower + upper),
            shape=fading and _shape_draws(fading, population.lives, scenarios, paths),
        )
        spans.append((paths, span))
    return spans


def _fading(lives: Lives, chosen: Ints, curve: Curve, centring: Singles) -> tuple[Singles, Singles]:
    """(stages, lives): the excess at α = 1, and its mean years on the clock."""
    assert lives.shape is not None
    _, excess, years = lives.parts(chosen, curve.years)
    excess = excess * lives.shape.level * np.exp(-lives.shape.wear_off * years) * curve.step_months
    total, size, timed = (
        each.sum(axis=(0, 2)).reshape(-1, STAGE_YEARS, len(chosen)).sum(axis=1)
        for each in (excess, np.abs(excess), np.abs(excess) * years)
    )
    return (total * centring).astype(np.float32), np.nan_to_num(timed / size).astype(np.float32)


def _shape_draws(fading: tuple[Singles, Singles], lives: Lives, scenarios: Scenarios, paths: slice) -> _ShapeDraws:
    assert lives.shape is not None and scenarios.shape_moves is not None
    log_level, more = scenarios.shape_moves[:, paths]
    drawn = scenarios.alphas[paths], np.exp(log_level), np.maximum(more, -lives.shape.wear_off)
    return _ShapeDraws(*fading, *(each.astype(np.float32) for each in drawn))


def _longevity(
    population: Population, lives: Ints, stages: int, scenarios: Scenarios
) -> tuple[Singles | None, Singles]:
    """Lee-Carter's b in each stage, and the factor that gives exp(b × the move in k) a mean of 1."""
    model = scenarios.uncertainty.longevity
    if model is None:
        return None, np.ones(1, dtype=np.float32)
    first_year = STAGE_YEARS * np.arange(stages)[:, None]
    slope = model.slope(population.is_female[lives], population.age[lives] + first_year + STAGE_YEARS // 2)
    # Earlier years' steps count in full towards a stage's mean, and its own for the part of it that is left.
    parts = np.arange(1, STAGE_YEARS + 1)[:, None, None] / STAGE_YEARS
    growth = first_year * model.walk.growth(slope) + model.walk.growth(parts * slope).sum(axis=0)
    return slope.astype(np.float32), np.exp(-growth).astype(np.float32)


def _shares_spent(within_stage: Singles) -> Singles:
    _, stages, lives = within_stage.shape
    spent = np.full((lives, stages, _SLOTS), np.inf, dtype=np.float32)
    spent[:, :, 1:_STAGE_MONTHS] = (within_stage[:-1] / within_stage[-1]).T
    return spent.ravel()


def _month_of_death(span: _Span, life: Ints, thresholds: Singles) -> Months:
    stage, share = _stage_of_death(span, 0, life, slice(None), thresholds)
    first_slot = (life * len(span.hazard) + stage) * _SLOTS
    month = np.zeros(share.shape, dtype=np.uint8)
    for step in _BISECTION:
        month += (span.spent[step:].take(first_slot + month, mode="wrap") <= share).view(np.uint8) * np.uint8(step)
    return stage.astype(np.int16) * np.int16(_STAGE_MONTHS) + month


def _stage_of_death(
    span: _Span, first_stage: int, life: Ints, path: Ints | slice, left: Singles
) -> tuple[NDArray[np.uint8], Singles]:
    """The stage in which what is `left` of each threshold runs out, and the share of its hazard that this takes."""
    stages = np.full(left.shape, first_stage, dtype=np.uint8)
    share = np.full(left.shape, np.inf, dtype=np.float32)
    share_bits = share.view(np.uint32)
    for stage in range(first_stage, len(span.hazard)):
        hazard = span.hazards(stage, life, path)
        # The share is 1 or more before the stage of death and negative after it. Read as unsigned integers,
        # negative floats are the largest, so the least of them all is that stage's.
        np.minimum(share_bits, (left / hazard).view(np.uint32), out=share_bits)
        left -= hazard
        is_alive = left >= 0
        stages += is_alive.view(np.uint8)
        alive = np.count_nonzero(is_alive)
        if not alive:
            break
        if alive <= _FEW * left.size and left.size > _TILE * _FEW**2:
            found = np.flatnonzero(is_alive)
            if isinstance(path, slice):
                row = found // left.shape[1]
                life, path = life.take(row), found - row * left.shape[1]
            else:
                life, path = life[found], path[found]
            stages.ravel()[found], share.ravel()[found] = _stage_of_death(span, stage + 1, life, path, left.take(found))
            break
    return stages, share
