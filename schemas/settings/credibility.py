"""The `[credibility]` section."""

from typing import Literal

from pydantic import Field

from lifeval.schemas.settings.section import Section


class CredibilitySettings(Section):
    method: Literal["haircut", "mle", "bayes", "none"] = "haircut"
    """Which adjustment gives the value: "haircut", "mle", "bayes" or "none"."""
    tolerance: float = Field(default=0.01, gt=0, lt=1)
    """The haircut starts once so few deaths are less likely than this: 0.01 means 1%."""
    tails: int = Field(default=2, ge=1, le=2)
    """Whether that probability is one-sided or two-sided."""
    distribution: Literal["normal", "exact"] = "normal"
    """The number of deaths is "normal", or "exact" (Poisson-binomial)."""
    prior_sd: float = Field(default=0.25, ge=1e-6, le=1e6)
    """Standard deviation of the prior on α, which is centred on 1."""
