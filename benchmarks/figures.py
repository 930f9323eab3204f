"""A measurement beside its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    work: str
    measured: str
    ratio: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or self.ratio)

    def row(self) -> str:
        """For a Markdown table."""
        target = f"at most {self.at_most:g}" if self.at_most else f"at least {self.at_least:g}" if self.at_least else ""
        verdict = ("met" if self.is_met else "**missed**") if target else ""
        return f"| {self.work} | {self.measured} | {self.ratio:.2f} {self.unit} | {target} | {verdict} |"
