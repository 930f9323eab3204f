"""The `[experience]` section."""

from pydantic import Field

from lifeval.schemas.settings.section import Section


class ExperienceSettings(Section):
    lag_months: int = Field(default=0, ge=0, le=120)
    """The study stops this many months before the valuation, to cover late death reports."""
