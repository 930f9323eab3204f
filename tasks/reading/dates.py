"""One date, however it is written. A column has few distinct dates, so each is read once, in Python."""

import re
from datetime import date, timedelta
from typing import NamedTuple

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTH_NUMBERS = {"sept": 9} | {name[:size]: n for n, name in enumerate(_MONTHS, start=1) for size in (3, len(name))}
_TIME = re.compile(
    r"(?:t|,? +(?:at )?|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PARTS = re.compile(r"[0-9]+|[a-z]+")
EXCEL_DAY_0 = date(1899, 12, 30)
_YEARS_AHEAD = 30


class Readings(NamedTuple):
    """What a text means in either order. They are the same where the order does not matter."""

    month_first: date | None
    day_first: date | None
    may_be_year_first: bool = False


_NO_DATE = Readings(None, None)


def read_date(text: str, column: str, day_0: date = EXCEL_DAY_0) -> Readings:
    """`day_0` is the day from which the file's serial numbers count."""
    text = " ".join(text[:80].lower().split())
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b(?: of)?", "", _WEEKDAY.sub("", _TIME.sub("", text)))
    if serial := re.fullmatch(r"([1-9][0-9]{3,4})(?:[.,][0-9]+)?", text):
        # 1940 is a year, and not the day in 1905 that has this serial.
        return _NO_DATE if int(serial[1]) < 2200 else _either(day_0 + timedelta(int(serial[1])))
    if re.fullmatch(r"[0-9]{8}", text):
        year_first = _day(text[:4], text[4:6], text[6:], column) if "1880" <= text[:4] < "2200" else None
        return _either(year_first) if year_first else _in_both_orders(text[:2], text[2:4], text[4:], column)
    if not re.fullmatch(r"[0-9a-z][0-9a-z ,./'-]*", text):
        return _NO_DATE
    parts = _PARTS.findall(text)
    if len(parts) != 3:
        return _either(read_month(text)) if column == "due_date" else _NO_DATE
    first, second, third = parts
    if first.isdigit() and len(first) == 4:
        return _either(_day(first, second, third, column))
    if first.isalpha():
        return _either(_day(third, first, second, column))
    if second.isalpha():
        return _either(_day(third, second, first, column))
    may_be_year_first = "-" in text and len(text) == 8 and _day(first, second, third, column) is not None
    return _in_both_orders(first, second, third, column)._replace(may_be_year_first=may_be_year_first)


def read_month(text: str) -> date | None:
    """The first day of a month written as 2025-01, 1/2025, 202501, Jan 2025 or Jan-25."""
    parts = [text[:4], text[4:]] if re.fullmatch(r"20[0-9]{4}", text) else _PARTS.findall(text.lower())
    if len(parts) != 2:
        return None
    year, month = parts if parts[1].isalpha() or (parts[0].isdigit() and len(parts[0]) == 4) else parts[::-1]
    first = _day(year, month, "1", "due_date") if len(year) == 4 or month.isalpha() else None
    return first if first and 1980 <= first.year < 2200 else None


def _either(day: date | None) -> Readings:
    return Readings(day, day)


def _in_both_orders(first: str, second: str, year: str, column: str) -> Readings:
    return Readings(_day(year, first, second, column), _day(year, second, first, column))


def _day(year: str, month: str, day: str, column: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        number = int(year) if len(year) == 4 else _full_year(int(year), column)
        return date(number, _MONTH_NUMBERS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None


def _full_year(year: int, column: str) -> int:
    """Nobody born since 2000 has sold a policy, and no premium or maturity that matters fell before then."""
    if column == "birth_date":
        return 1900 + year
    if column in ("due_date", "maturity_date") or 2000 + year <= date.today().year + _YEARS_AHEAD:
        return 2000 + year
    return 1900 + year
