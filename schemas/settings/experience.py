"""The `[experience]` section."""

import re

from pydantic import Field, field_validator

from lifeval.schemas.months import parse_month
from lifeval.schemas.settings.section import Section

_MONTH = r"(19|2[01])[0-9]{2}-(0[1-9]|1[0-2])"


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
    months_left_out: list[str] = Field(default=[], max_length=100)
    """Months whose deaths and exposure the study ignores, as in ["2020-03 to 2021-02", "2022-01"]."""

    @field_validator("months_left_out")
    @classmethod
    def _check_months(cls, spans: list[str]) -> list[str]:
        if not all(re.fullmatch(f"{_MONTH}( to {_MONTH})?", span) and span[:7] <= span[-7:] for span in spans):
            raise ValueError("must be months, or ranges from the earlier to the later")
        return spans

    @property
    def left_out(self) -> list[int]:
        spans = [range(parse_month(span[:7]), parse_month(span[-7:]) + 1) for span in self.months_left_out]
        return sorted({month for span in spans for month in span})
