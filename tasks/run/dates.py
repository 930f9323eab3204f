"""Which month a run values, and up to when it counts the news."""

from collections.abc import Container
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from lifeval.schemas.errors import InputError
from lifeval.schemas.months import last_full_month, month_end, month_name, month_of, parse_month
from lifeval.schemas.settings import Method
from lifeval.tasks.records.standing import Records
from lifeval.tasks.warehouse.snapshots import Snapshot

_TOO_EARLY_MONTHS = 24


def month_to_value(month: str | None, known_at: date | None = None) -> int:
    chosen = last_full_month() if month is None else parse_month(month)
    if month_end(chosen) > date.today():
        raise InputError(f"{month_name(chosen)} has not ended, so it cannot be valued yet")
    if known_at is not None and known_at < month_end(chosen):
        raise InputError(f"known-at date {known_at} is before the end of {month_name(chosen)}")
    return chosen


def month_due(scheduled: datetime, timezone: str) -> int:
    """The month before a run's scheduled time in the schedule's zone, whenever the run starts."""
    zone = ZoneInfo(timezone)
    month = month_of(scheduled.astimezone(zone)) - 1
    if month_end(month) > datetime.now(zone).date():
        raise InputError(f"{month_name(month)} has not ended, so it cannot be valued yet")
    return month


def with_months_missed(month: int, snapshots: list[Snapshot], records: Records) -> range:
    """The month, after those since the last snapshot before it. A fund's first run has missed none."""
    first = max((each.month for each in snapshots if each.month < month), default=month - 1) + 1
    if purchase := _purchase_years_after(first, records):
        first = min(month_of(purchase), month)
    return range(first, month + 1)


def require_a_plausible_start(months: range, stored: Container[int], records: Records) -> None:
    """A mistyped year would store empty snapshots for ever. Months that are stored already may be restated."""
    first_new = next((month for month in months if month not in stored), None)
    if first_new is not None and (purchase := _purchase_years_after(first_new, records)):
        begins = month_name(month_of(purchase))
        raise InputError(
            f"{month_name(first_new)} is years before the fund begins, with its first purchase on {purchase}. "
            f"Start with --from {begins}"
        )


def _purchase_years_after(month: int, records: Records) -> date | None:
    """The fund's first purchase, if the month is long before it."""
    first = records.policies["purchase_date"].min()
    return first if isinstance(first, date) and month_of(first) - month >= _TOO_EARLY_MONTHS else None


def months_to_value(first: str, last: str, known_at: date | None) -> range:
    months = range(parse_month(first), month_to_value(last, known_at) + 1)
    if not months:
        raise InputError(f"the first month, {first}, is after the last, {last}")
    return months


def usual_cutoff(month: int, settings: Method) -> date:
    return month_end(month) + timedelta(days=settings.valuation.cutoff_days)


def known_at_for(month: int, settings: Method, given: date | None, latest: Snapshot | None) -> date:
    """The date given, else the usual cut-off. A restated month keeps its later date."""
    if given is not None:
        return given
    cutoff = usual_cutoff(month, settings)
    return max(cutoff, latest.known_at) if latest and latest.is_restated else cutoff
