"""Numbers and dates as text."""

from datetime import date
from decimal import Decimal


def shown(cell: object, style: str = "money") -> str:
    """As the reports show it. The page rounds money to whole units. The workbook keeps the cents."""
    if cell is None:
        return "–"
    if isinstance(cell, date):
        return f"{cell:%b %Y}" if style == "month" else f"{cell.day} {cell:%B %Y}"
    if not isinstance(cell, int | float | Decimal) or style == "text":
        return str(cell)
    pattern = {"money": "z,.0f", "count": "z,.0f", "tenths": "z,.1f", "percent": "z,.1%"}.get(style, "z,.2f")
    return format(float(cell), pattern).replace("-", "−")


def signed(cell: float | Decimal, style: str = "money") -> str:
    return ("+" if cell > 0 else "") + shown(cell, style)


def or_dash(number: float | None, pattern: str) -> str:
    """For a terminal."""
    return "-" if number is None else format(number, pattern)


def exact_percent(ratio: float) -> str:
    """For a figure that someone chose: 12% or 12.25%."""
    return f"{100 * ratio:g}%"


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"
