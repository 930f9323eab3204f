"""What all lives share on a path: α, the course of longevity, and the common factor."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.hazards import MAX_ALPHA
from lifeval.actuarial.mortality.longevity.lee_carter import LeeCarter
from lifeval.actuarial.mortality.tables import CLOSING_YEARS, MAX_AGE

BATCH_PATHS = 10_000
"""Paths are drawn in batches of this many. It is part of what a seed means."""
STAGE_YEARS = 5
"""A path's longevity stays level for this long, at its mean over those years."""

_ALPHA_REACH = 4
"""Standard deviations either side of the mean."""
_ALPHA_NODES = 9
_MOST_STAGES = (MAX_AGE + CLOSING_YEARS) // STAGE_YEARS + 2


class Stream(IntEnum):
    """Each source has its own random numbers, so turning one off leaves the others' as they were."""

    ALPHA = 0
    LONGEVITY = 1
    FACTOR = 2
    LIFE = 3
    SHAPE = 4


@dataclass(frozen=True)
class Uncertainty:
    """With the defaults there is only chance."""

    alpha_mean: float
    alpha_sd: float = 0.0
    longevity: LeeCarter | None = None
    loading: float = 0.0
    """Hsieh's a: any two lives' normal scores have correlation a²."""
    shape_covariance: Floats | None = None
    """Of ln level, α and wear-off, for lives that have a shape. α itself keeps the deviation above."""

    @property
    def alpha_nodes(self) -> Floats:
        """Evenly spaced over all that α can be. Hazards are worked out at these, and are linear between them."""
        reach = _ALPHA_REACH * self.alpha_sd
        low, high = max(self.alpha_mean - reach, 0), min(self.alpha_mean + reach, MAX_ALPHA)
        return np.linspace(low, high, _ALPHA_NODES if high > low else 1)


@dataclass(frozen=True)
class Scenarios:
    """One batch of paths."""

    uncertainty: Uncertainty
    seed: int
    batch: int
    paths: int

    @classmethod
    def batches(cls, uncertainty: Uncertainty, seed: int, paths: int) -> list[Scenarios]:
        starts = range(0, paths, BATCH_PATHS)
        return [cls(uncertainty, seed, batch, min(BATCH_PATHS, paths - start)) for batch, start in enumerate(starts)]

    def random(self, stream: Stream) -> np.random.Generator:
        return np.random.Generator(self._bits(stream))

    def life_bits(self, lives: Ints) -> Iterator[NDArray[np.uint16]]:
        """For each life, 16 random bits a path, from its own stretch of one stream."""
        bits, words, position = self._bits(Stream.LIFE), -(-self.paths // 4), 0
        for life in lives.tolist():
            yield bits.advance((life - position) * words % 2**128).random_raw(words).view(np.uint16)[: self.paths]
            position = life + 1

    def _bits(self, stream: Stream) -> np.random.PCG64DXSM:
        return np.random.PCG64DXSM(np.random.SeedSequence(self.seed, spawn_key=(int(stream), self.batch)))

    @cached_property
    def alphas(self) -> Floats:
        """Normal, cut off at the first and last node. They are in rising order, as nothing else depends on it."""
        mean, deviation, nodes = self.uncertainty.alpha_mean, self.uncertainty.alpha_sd, self.uncertainty.alpha_nodes
        if len(nodes) == 1:
            return np.full(self.paths, nodes[0])
        low, high = ndtr((nodes[[0, -1]] - mean) / deviation)
        scores = ndtri(np.sort(self.random(Stream.ALPHA).uniform(low, high, self.paths)))
        return np.asarray(np.clip(mean + deviation * scores, nodes[0], nodes[-1]))

    @cached_property
    def index_moves(self) -> Floats | None:
        """(stages, paths): how far Lee-Carter's k has moved from now, on average over the stage."""
        model = self.uncertainty.longevity
        if model is None:
            return None
        moves = model.simulate(self.random(Stream.LONGEVITY), STAGE_YEARS * _MOST_STAGES, self.paths)
        return np.asarray(moves.reshape(_MOST_STAGES, STAGE_YEARS, -1).mean(axis=1))

    @cached_property
    def shape_moves(self) -> Floats | None:
        """(2, paths): how far ln level and wear-off lie from the fitted ones, given each path's α."""
        covariance = self.uncertainty.shape_covariance
        if covariance is None:
            return None
        others, deviation = np.ix_([0, 2], [0, 2]), self.uncertainty.alpha_sd
        shared = covariance[[0, 2], 1] / np.sqrt(covariance[1, 1]) if deviation and covariance[1, 1] else np.zeros(2)
        values, vectors = np.linalg.eigh(covariance[others] - np.outer(shared, shared))
        root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
        scores = (self.alphas - self.uncertainty.alpha_mean) / (deviation or 1)
        return np.asarray(shared[:, None] * scores + root @ self.random(Stream.SHAPE).standard_normal((2, self.paths)))

    def factor(self) -> Floats:
        """Hsieh's Z. Where it is high, everyone lives longer."""
        return self.random(Stream.FACTOR).standard_normal(self.paths)
