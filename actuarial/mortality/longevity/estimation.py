"""Fitting a walk to the yearly steps of k by maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.jumps import JUMP_KINDS, Walk

_STARTS = 24
"""The likelihood has several peaks, so many searches are made, always from the same starts."""
_DIGITS = 6
"""Kept of each parameter: the rest depend on the machine."""

# All in standard deviations of the steps. A volatility near 0 would make the likelihood unbounded.
_GRID, _SPACING = 4096, 0.025
_LEAST_DENSITY = 1e-12
_DIFFUSION_BOUNDS = [(-3.0, 3.0), (0.05, 1.5), (0.0, 3.0)]
_BOUNDS = {
    "normal": [*_DIFFUSION_BOUNDS, (-10.0, 10.0), (0.01, 10.0)],
    "double-exponential": [*_DIFFUSION_BOUNDS, (0.0, 1.0), (0.01, 6.0), (0.01, 6.0)],
}
_DIFFUSION_STARTS = [(-0.3, 0.3), (0.2, 0.9), (0.02, 0.8)]
_START_RANGES = {
    "normal": [*_DIFFUSION_STARTS, (-1.0, 1.0), (0.5, 4.0)],
    "double-exponential": [*_DIFFUSION_STARTS, (0.1, 0.9), (0.3, 3.0), (0.3, 3.0)],
}


@dataclass(frozen=True)
class WalkFit:
    walk: Walk
    log_likelihood: float
    observations: int

    @property
    def bic(self) -> float:
        """The lower, the better."""
        return float(len(self.walk.parameters) * np.log(self.observations) - 2 * self.log_likelihood)


def fit_walk(steps: Floats, kind: str) -> WalkFit:
    """`kind` is a key of `JUMP_KINDS`. Raises ValueError if the steps never vary."""
    mean, deviation, count = float(steps.mean()), float(steps.std()), len(steps)
    if deviation < 1e-6:
        raise ValueError("mortality changes by the same amount every year, so there is no randomness to fit")
    if JUMP_KINDS[kind] is None:
        walk, log_likelihood = Walk(mean, deviation), -count * np.log(2 * np.pi * np.e) / 2
    else:
        likelihood = _Likelihood((steps - mean) / deviation, kind)
        low, high = np.transpose(_START_RANGES[kind])
        searches = [
            minimize(likelihood, start, jac=True, method="SLSQP", bounds=_BOUNDS[kind], tol=1e-13)
            for start in np.random.default_rng(0).uniform(low, high, (_STARTS, len(low)))
        ]
        best = min(searches, key=lambda search: search.fun)
        unit, log_likelihood = Walk.of(kind, best.x), -count * best.fun
        assert unit.jumps is not None
        jumps = unit.jumps.scaled(deviation)
        walk = Walk(mean + deviation * unit.drift, deviation * unit.volatility, unit.jumps_a_year, jumps)
    rounded = [float(f"{value:.{_DIGITS}g}") for value in walk.parameters.values()]
    return WalkFit(Walk.of(kind, rounded), float(log_likelihood - count * np.log(deviation)), count)


class _Likelihood:
    """Minus the mean log density, and its gradient.

    The density, with any number of jumps in a year, is the inverse Fourier transform of the closed form.
    It is found on a grid and read off by cubic interpolation.
    """

    def __init__(self, steps: Floats, kind: str) -> None:
        self.kind = kind
        self.s = -2j * np.pi * np.fft.rfftfreq(_GRID, _SPACING)
        cell, x = np.divmod(steps / _SPACING, 1)
        self.cells = (cell.astype(np.int64) + np.arange(-1, 3)[:, None]) % _GRID
        cubics = [x * (x - 1) * (2 - x), 3 * (x * x - 1) * (x - 2), 3 * x * (x + 1) * (2 - x), x * (x * x - 1)]
        self.weights = np.array(cubics) / 6 / _SPACING

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        walk, s = Walk.of(self.kind, parameters), self.s
        assert walk.jumps is not None
        jump, jump_slopes = walk.jumps.transform(s)
        spectrum = np.exp(s * walk.drift + (s * walk.volatility) ** 2 / 2 + walk.jumps_a_year * (jump - 1))
        density = np.maximum((np.fft.irfft(spectrum)[self.cells] * self.weights).sum(axis=0), 0) + _LEAST_DENSITY
        pull = np.fft.rfft(np.bincount(self.cells.ravel(), (self.weights / density).ravel(), _GRID)).conj()
        slopes = np.array([s, s**2 * walk.volatility, jump - 1, *(walk.jumps_a_year * each for each in jump_slopes)])
        gradient = (slopes * (spectrum * pull)).real.sum(axis=1) * 2 / _GRID
        return -float(np.log(density).mean()), -gradient / len(density)
