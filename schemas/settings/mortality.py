"""The `[mortality]` section."""

from typing import Annotated, Literal

from pydantic import Field

from lifeval.schemas.settings.section import Section


class MortalitySettings(Section):
    table: Literal["2015-VBT", "2008-VBT", "2001-VBT"] = "2015-VBT"
    """The standard table: "2015-VBT", "2008-VBT" or "2001-VBT"."""
    age_basis: Literal["nearest", "last"] = "nearest"
    """Age "nearest" or "last" birthday."""
    select: bool = True
    """Use the table's select rates; false uses the ultimate rates alone."""
    improvement: float = Field(default=0.0, ge=-0.1, le=0.1)
    """Yearly fall in the table's rates: 0.01 means 1%."""
    improvement_from: int | None = Field(default=None, ge=1900, le=2199, examples=[2015])
    """The year from which rates improve. Default: the table's year."""
    max_report_gap_months: int = Field(default=24, ge=0, le=1200)
    """A report that starts more than this before a life's newest is not blended in."""
    weights: dict[str, Annotated[float, Field(ge=0)]] = Field(default={})
    """By underwriter, as in { Alder = 2 }; 1 where not named, and 0 leaves an underwriter out."""
