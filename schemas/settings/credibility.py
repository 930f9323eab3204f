"""The `[credibility]` section."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from lifeval.schemas.settings.section import Section


class CredibilitySettings(Section):
    method: Literal["haircut", "mle", "bayes", "fitted", "none"] = "haircut"
    """Which adjustment gives the value: "haircut", "mle", "bayes", "fitted" or "none"."""
    tolerance: float = Field(default=0.01, gt=0, lt=1)
    """The haircut starts once so few deaths are less likely than this: 0.01 means 1%."""
    tails: int = Field(default=2, ge=1, le=2)
    """Whether that probability is one-sided or two-sided."""
    distribution: Literal["normal", "exact"] = "normal"
    """The number of deaths is "normal", or "exact" (Poisson-binomial)."""
    prior_sd: float = Field(default=0.25, ge=0, le=1e6)
    """Standard deviation of the prior on α, for "bayes" and "fitted". 0 holds α at prior_mean."""
    prior_mean: float = Field(default=1.0, ge=0, le=5)
    """The centre of that prior."""
    level_sd: float = Field(default=0.25, ge=0, le=1e6)
    """For "fitted": that of the prior on the logarithm of the table's level. 0 holds the level at 1."""
    wear_off_sd: float = Field(default=0.05, ge=0, le=1e6)
    """For "fitted": that of the prior on the excess's yearly wear-off. 0 holds it at none."""
    haircut_weight: float = Field(default=1.0, ge=0, le=1)
    """The part of the haircut that is applied: 0.5 means half."""
    haircut_min: float = Field(default=0.0, ge=0, le=1)
    """The least haircut, after the weight, whatever the deaths."""
    haircut_max: float = Field(default=1.0, ge=0, le=1)
    """The greatest haircut, after the weight."""
    tolerance_schedule: list[Annotated[list[float], Field(min_length=2, max_length=2)]] = Field(default=[])
    """Pairs of a haircut and the tolerance there, as in [[0.25, 0.005], [0.5, 0.001]]; linear between."""

    @field_validator("tolerance_schedule")
    @classmethod
    def _check_schedule(cls, pairs: list[list[float]]) -> list[list[float]]:
        if not all(low < high <= 1 for low, high in pairwise([0, *(haircut for haircut, _ in pairs)])):
            raise ValueError("must have haircuts that rise, from above 0 up to 1")
        if not all(0 < tolerance < 1 for _, tolerance in pairs):
            raise ValueError("must have tolerances between 0 and 1")
        return pairs

    @field_validator("prior_sd", "level_sd", "wear_off_sd")
    @classmethod
    def _check_deviation(cls, deviation: float) -> float:
        if 0 < deviation < 1e-6:
            raise ValueError("must be 0, or at least 0.000001")
        return deviation

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.haircut_min > self.haircut_max:
            raise ValueError("haircut_min is above haircut_max")
        return self
