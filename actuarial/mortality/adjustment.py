"""What the deaths seen do to the underwriters' reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    """The two parts of the fitted adjustment besides α."""

    level: float = 1.0
    """Multiplies the whole hazard."""
    wear_off: float = 0.0
    """A report's excess falls by the factor e^−wear_off with each whole year of its clock."""


@dataclass(frozen=True)
class Adjustment:
    alpha: float = 1.0
    """Scales the excess over the table: 1 is the reports as issued, and 0 the table."""
    shape: Shape | None = None
    """With a shape the hazard is linear in α, whatever the fit."""
