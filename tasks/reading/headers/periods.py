"""Headers that name a stretch of time, over a column of premiums."""

import re
from datetime import date
from typing import NamedTuple

from lifeval.tasks.reading.dates import Readings, read_date, read_month
from lifeval.tasks.reading.headers.units import split_scale

OTHER_SERIES = re.compile(r"(?i)benefit|face|valu|surviv|mortal|loan|paid|actual|\b(?:n?db|coi|nav|csv|av|ages?)\b")
"""Other things that are laid out by month or year."""
_PREMIUM_WORD = re.compile(r"(?i)(?<![a-z])(premiums?|prem|due)(?![a-z])")
_ADJECTIVE = re.compile(r"(?i)(?<![a-z])(annual|yearly|projected|optimi[sz]ed|scheduled|for|in|usd)(?![a-z])|\$")
_CALENDAR_YEAR = re.compile(r"(?i)(?:(?:calendar )?(?:year|yr) ?|cy ?)?((?:19[89]|2[01]\d)\d)(?:\.0|e)?")
_QUARTER = re.compile(r"(?i)q(?P<quarter>[1-4])[ -]?(?P<year>20\d\d)|(?P<year_first>20\d\d)[ -]?q(?P<then>[1-4])")
_NUMBERED = re.compile(r"(?i)(?:(?:policy|pol) ?)?(?:(?P<year>year|yr|py|y)|month|mo)\.? ?#?(?P<number>\d{1,4})")


class Period(NamedTuple):
    first_day: Readings | None
    """None for `Year 3`, which counts from a start that the header does not give."""
    months: int = 1
    months_after_start: int = 0
    unit: str = ""


def period_of(header: str) -> Period | None:
    text, unit = split_scale(header[:60])
    text = " ".join(_ADJECTIVE.sub("", _PREMIUM_WORD.sub("", text)).replace("_", " ").split()).strip(" -:()")
    if year := _CALENDAR_YEAR.fullmatch(text):
        return _from(date(int(year[1]), 1, 1), 12, unit)
    if quarter := _QUARTER.fullmatch(text):
        month = 3 * int(quarter["quarter"] or quarter["then"]) - 2
        return _from(date(int(quarter["year"] or quarter["year_first"]), month, 1), 3, unit)
    if (numbered := _NUMBERED.fullmatch(text)) and int(numbered["number"]) > 0:
        months = 12 if numbered["year"] else 1
        return Period(None, months, months * (int(numbered["number"]) - 1), unit)
    if first := read_month(text):
        return _from(first, 1, unit)
    # A bare number in a header is more often a code than an Excel serial.
    is_code = text.isdigit() and len(text) != 8 and not "36526" <= text.zfill(9)[4:] <= "80000"
    readings = None if is_code else read_date(text, "due_date")
    return Period(readings, unit=unit) if readings and (readings.month_first or readings.day_first) else None


def without_overlaps(periods: dict[int, Period]) -> dict[int, Period]:
    """A year beside some of its own months is their total, or else it is unclear what it covers."""
    has_dates = any(each.first_day for each in periods.values())
    spans = {position: _span(each) for position, each in periods.items() if bool(each.first_day) == has_dates}
    return {
        position: periods[position]
        for position, span in spans.items()
        if len(span) == 1 or not any(len(other) < len(span) and other.start in span for other in spans.values())
    }


def _from(first: date, months: int, unit: str) -> Period:
    return Period(Readings(first, first), months, unit=unit)


def _span(period: Period) -> range:
    day = period.first_day and (period.first_day.month_first or period.first_day.day_first)
    first = 12 * day.year + day.month if day else period.months_after_start
    return range(first, first + period.months)
