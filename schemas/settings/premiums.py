"""The `[premiums]` section: how a policy with an illustration is paid for."""

from typing import Literal

from pydantic import Field

from lifeval.schemas.settings.section import Section


class PremiumSettings(Section):
    mode_months: Literal[1, 3, 6, 12] = 1
    """Months between the minimum premiums that are derived from an illustration: 1, 3, 6 or 12."""
    buffer_months: float = Field(default=1, ge=0, le=120)
    """They keep this many months' charges in the account."""
    buffer_amount: float = Field(default=0, ge=0, le=1e9)
    """And this amount besides."""
