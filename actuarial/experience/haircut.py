"""Dutta Gupta's credibility haircut: shrink the excess until the deaths seen are just believable."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from lifeval.actuarial.arrays import Floats


@dataclass(frozen=True)
class Haircut:
    tail_probability: float
    """Of so few deaths, on the reports as issued."""
    haircut: float
    is_enough: bool = True
    """False if the haircut is 1 and the deaths are still too few."""
    unpaced: float | None = None
    """What the deaths called for, where pacing has changed it."""

    def paced(self, weight: float, least: float, most: float) -> Haircut:
        haircut = min(max(weight * self.haircut, least), most)
        if haircut == self.haircut:
            return self
        return replace(self, haircut=haircut, is_enough=True, unpaced=self.haircut)


def tail_probability(probabilities: Floats, deaths: int, *, tails: int, exact: bool) -> float:
    """min(1, tails × P(at most this many deaths)), for independent lives with these chances of death."""
    variance = float((probabilities * (1 - probabilities)).sum())
    if exact or variance == 0:
        at_most = _poisson_binomial(probabilities)[: deaths + 1].sum()
    else:
        at_most = ndtr((deaths - probabilities.sum()) / np.sqrt(variance))
    return float(np.clip(tails * at_most, 0, 1))


def solve_haircut(
    tail_at: Callable[[float], float], tolerance: float, schedule: Sequence[Sequence[float]] = ()
) -> Haircut:
    """The least h in [0, 1] at which the tail probability, given as a function of α = 1 − h, is the tolerance.

    `schedule` has pairs of a haircut and the tolerance there. The tolerance is linear between them.
    """
    as_issued = tail_at(1)
    if as_issued >= tolerance:
        return Haircut(as_issued, 0.0)
    haircuts, tolerances = np.transpose([(0, tolerance), *schedule])

    def surplus(alpha: float) -> float:
        return tail_at(alpha) - float(np.interp(1 - alpha, haircuts, tolerances))

    for high, low in pairwise([*(1 - haircuts), 0]):
        if surplus(low) >= 0:
            return Haircut(as_issued, 1 - brentq(surplus, low, high, xtol=1e-13))
    return Haircut(as_issued, 1.0, is_enough=False)


def _poisson_binomial(probabilities: Floats) -> Floats:
    """The distribution of the number of deaths, by multiplying the lives' polynomials in pairs."""
    padded = np.zeros(1 << max(len(probabilities) - 1, 0).bit_length())
    padded[: len(probabilities)] = probabilities
    polynomials: Floats = np.column_stack([1 - padded, padded])
    while len(polynomials) > 1:
        size = 2 * polynomials.shape[1]
        spectra = np.fft.rfft(polynomials, size)
        polynomials = np.fft.irfft(spectra[::2] * spectra[1::2], size)
    return np.asarray(polynomials[0])
