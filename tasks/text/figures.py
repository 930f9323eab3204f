"""Numbers and dates as the reports show them."""

from datetime import date
from decimal import Decimal


def shown(cell: object, style: str = "money") -> str:
    """The page rounds money to whole units. The workbook keeps the cents."""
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
