"""What the reader of each kind of workbook gives, and a cell's value as text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import lru_cache

from lifeval.tasks.reading.dates import EXCEL_DAY_0
from lifeval.tasks.reading.formats.sheets import TYPED, YEARS, Merge

Row = list[str | None]

DAY_0_OF_1904 = date(1904, 1, 1)
RESULT, EMPTY_RESULT = "\ue001", "\ue002"
"""They end a formula's cell in a workbook that may never have been calculated. The second is for 0 or no text."""
SHOWN = "\ue003"
"""It stands on both sides of the unit that a number's format shows, before the number."""
_UNIT = re.compile(r"(?P<years>(?i:\b(?:years?|yrs?)\b))|[€£¥₹]|\b(?:USD|EUR|GBP|CAD|AUD|CHF|JPY)\b|\$")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')


@dataclass(frozen=True)
class RawSheet:
    name: str
    is_hidden: bool
    rows: Iterable[Row]
    merges: Sequence[Merge] = ()
    """Read only once the rows have been."""
    day_0: date = EXCEL_DAY_0


def cell_text(value: object, number_format: str | None = None) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    shown = number_format or ""
    if "%" in shown and "%" in _LITERALS.sub("", shown):
        return f"{Decimal(repr(value)).scaleb(2):f}%{TYPED}"
    digits = repr(value).removesuffix(".0")
    if len(shown) > 1 and not shown.strip("0") and digits.isdigit():
        return digits.zfill(len(shown))
    return _unit_shown(shown) + digits + TYPED


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> str:
    # `[$€-407]` is a currency with its locale, `[$-409]` only a locale, and `_€` a space.
    found = _UNIT.search(re.sub(r"\[\$([^\]-]*)[^\]]*\]|_.|\\", r"\1", number_format))
    return f"{SHOWN}{YEARS if found['years'] else found[0]}{SHOWN}" if found else ""


def doubtful_result(value: object, text: str | None) -> str:
    """Programs that write formulas without working them out store 0 or no text."""
    return (text or "") + (EMPTY_RESULT if value in (None, "", 0, time()) else RESULT)
