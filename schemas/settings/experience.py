"""The `[experience]` section."""

from pydantic import Field

from lifeval.schemas.settings.section import Section


class ExperienceSettings(Section):
    lag_months: int = Field(default=0, ge=0, le=120)
    """The study stops this many months before the valuation, to cover late death reports."""
    allow_for_unreported: bool = False
    """Measure the haircut and α against only the deaths that would have been reported by now."""
    use_later_reports: bool = False
    """Measure each month against the LE reports then in force, not the original ones."""
    assumed_delay_months: float = Field(default=2.0, ge=0, le=24)
    """Mean months from the month of a death to that of its report, until the fund's own delays are used."""
    min_deaths_for_delay: int = Field(default=20, ge=10)
    """The fund's own reporting delays are used once this many deaths show them."""
