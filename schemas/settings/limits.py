"""The `[limits]` section. A breach is a warning."""

from pydantic import Field

from lifeval.schemas.settings.section import Section


class LimitSettings(Section):
    life_share: float | None = Field(default=None, gt=0, lt=1, examples=[0.05])
    """The most of the face that may be on one life: 0.05 means 5%. Default: no limit."""
    carrier_share: float | None = Field(default=None, gt=0, lt=1, examples=[0.2])
    """The most that may be with one carrier. Default: no limit."""
    underwriter_share: float | None = Field(default=None, gt=0, lt=1, examples=[0.6])
    """The most that may rest on one underwriter's reports. Default: no limit."""
    le_age_months: int | None = Field(default=None, ge=1, le=600, examples=[24])
    """The greatest age of an LE report that a value rests on. Default: no limit."""
