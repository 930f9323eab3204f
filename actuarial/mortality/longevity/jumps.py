"""How Lee-Carter's index k moves in a year: a drift, a normal step, and a Poisson number of jumps."""

from __future__ import annotations

from dataclasses import astuple, dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifeval.actuarial.arrays import Floats, Ints

Complexes = NDArray[np.complex128]


class Jumps(Protocol):
    """The size Y of one jump."""

    def transform(self, s: Complexes) -> tuple[Complexes, list[Complexes]]:
        """E[exp(s·Y)], and its derivative in each parameter."""

    def has_expectation(self, s: Floats) -> bool:
        """Whether that is finite at these real values."""

    def totals(self, rng: np.random.Generator, counts: Ints) -> Floats:
        """The sum of so many jumps."""

    def scaled(self, factor: float) -> Self: ...

    @property
    def parameters(self) -> dict[str, float]: ...


@dataclass(frozen=True)
class NormalJumps:
    """Chen and Cox's."""

    jump_mean: float
    jump_sd: float

    def transform(self, s: Complexes) -> tuple[Complexes, list[Complexes]]:
        value = np.exp(s * self.jump_mean + (s * self.jump_sd) ** 2 / 2)
        return value, [value * s, value * s**2 * self.jump_sd]

    def has_expectation(self, s: Floats) -> bool:
        return True

    def totals(self, rng: np.random.Generator, counts: Ints) -> Floats:
        return np.asarray(rng.normal(counts * self.jump_mean, np.sqrt(counts) * self.jump_sd))

    def scaled(self, factor: float) -> NormalJumps:
        return NormalJumps(*(factor * each for each in astuple(self)))

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self))


@dataclass(frozen=True)
class DoubleExponentialJumps:
    """Brockett's: up, a pandemic; down, a cure. His η₁ and η₂ are one over the two means."""

    up_share: float
    up_mean: float
    down_mean: float

    def transform(self, s: Complexes) -> tuple[Complexes, list[Complexes]]:
        up, down, share = 1 / (1 - s * self.up_mean), 1 / (1 + s * self.down_mean), self.up_share
        return share * up + (1 - share) * down, [up - down, share * s * up**2, (share - 1) * s * down**2]

    def has_expectation(self, s: Floats) -> bool:
        return bool(((s * self.up_mean < 1) & (s * self.down_mean > -1)).all())

    def totals(self, rng: np.random.Generator, counts: Ints) -> Floats:
        ups = rng.binomial(counts, self.up_share)
        return np.asarray(rng.gamma(ups, self.up_mean) - rng.gamma(counts - ups, self.down_mean))

    def scaled(self, factor: float) -> DoubleExponentialJumps:
        return DoubleExponentialJumps(self.up_share, factor * self.up_mean, factor * self.down_mean)

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self))


JUMP_KINDS: dict[str, type[NormalJumps | DoubleExponentialJumps] | None] = {
    "none": None,
    "normal": NormalJumps,
    "double-exponential": DoubleExponentialJumps,
}


@dataclass(frozen=True)
class Walk:
    """Independent yearly steps. Jumps last, and `drift` does not include their mean."""

    drift: float
    volatility: float
    jumps_a_year: float = 0.0
    jumps: Jumps | None = None

    @classmethod
    def of(cls, kind: str, parameters: ArrayLike) -> Walk:
        """From the values of `parameters`, in their order."""
        values, jumps = np.asarray(parameters, dtype=np.float64).tolist(), JUMP_KINDS[kind]
        return cls(*values) if jumps is None else cls(values[0], values[1], values[2], jumps(*values[3:]))

    @property
    def parameters(self) -> dict[str, float]:
        diffusion = {"drift": self.drift, "volatility": self.volatility}
        if self.jumps is None:
            return diffusion
        return {**diffusion, "jumps_a_year": self.jumps_a_year, **self.jumps.parameters}

    def growth(self, slope: ArrayLike) -> Floats:
        """The closed form: over t years, E[exp(slope × the change in k)] = exp(t × this).

        Raises ValueError where the jumps are so large that it is infinite.
        """
        s = np.asarray(slope, dtype=np.float64)
        growth: Floats = s * self.drift + (s * self.volatility) ** 2 / 2
        if self.jumps is None:
            return growth
        if not self.jumps.has_expectation(s):
            raise ValueError("the fitted jumps are so large that expected mortality is infinite")
        return growth + self.jumps_a_year * (self.jumps.transform(s.astype(np.complex128))[0].real - 1)

    def steps(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        steps = rng.normal(self.drift, self.volatility, shape)
        return steps if self.jumps is None else steps + self.jumps.totals(rng, rng.poisson(self.jumps_a_year, shape))
