"""The `[valuation]` section."""

from typing import Literal

from pydantic import Field

from lifeval.schemas.settings.section import Section


class ValuationSettings(Section):
    discount_rate: float = Field(default=0.12, ge=0, lt=1)
    """Effective yearly: 0.12 means 12%. It applies until the first in inbox/discount_rates/. A policy's own wins."""
    discount_basis: Literal["fund", "purchase"] = "fund"
    """With "purchase", each policy is discounted at its purchase IRR, plus the change in the fund's rate since."""
    claim_lag_months: int = Field(default=3, ge=0, le=120)
    """Months from the end of the month of death until the benefit is paid."""
    servicing_fee: float = Field(default=0, ge=0, le=1e9)
    """Per policy per year."""
    floor_at_zero: bool = True
    """Carry a policy whose premiums outweigh its benefit at zero."""
    floor_at_surrender_value: bool = False
    """Carry a policy at no less than the fund's share of its surrender_value."""
    cutoff_days: int = Field(default=0, ge=0, le=3660)
    """Deaths reported this many days after month end still count."""
