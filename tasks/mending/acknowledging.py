"""Accepting a warning."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.schemas.months import last_full_month, month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.acceptance import Acceptances, with_facts
from lifeval.tasks.records.book import book_at
from lifeval.tasks.run.comparing import ComparedFund
from lifeval.tasks.run.dates import known_at_for, month_to_value
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import FundWarning, gather_warnings
from lifeval.tasks.valuation.valuation import value_month
from lifeval.tasks.warehouse.acceptances import store_acknowledgements
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import utc_now
from lifeval.tasks.warehouse.snapshots import Snapshot, list_snapshots, read_warnings


@dataclass(frozen=True)
class Acceptance:
    code: str
    subject: str
    month: str | None
    reason: str
    by: str

    def __post_init__(self) -> None:
        if self.code not in list(Code):
            hint = "".join(f". Did you mean {each}?" for each in get_close_matches(self.code, list(Code), n=1))
            raise InputError(f"{self.code} is not the code of a warning{hint}")
        if not (self.reason.strip() and self.by.strip()):
            raise InputError("an acknowledgement needs a reason, and the name of whoever gives it")


def accept(warehouse: Database, fund: ComparedFund, acceptance: Acceptance) -> list[str]:
    """The messages accepted. The warning must be one that a run gave, or would now give."""
    snapshots, subjects = list_snapshots(warehouse), set()
    for month in _months_to_search(acceptance, fund, snapshots):
        warnings = _warnings_of(warehouse, fund, month, snapshots).filter(code=acceptance.code)
        subjects |= set(warnings["subject"])
        if (found := warnings.filter(subject=acceptance.subject)).height:
            _store(warehouse, fund, found, acceptance, snapshots)
            return found["message"].to_list()
    others = f". It is given about {first_few(sorted(subjects))}" if subjects else ""
    raise InputError(f"there is no warning {acceptance.code} about {acceptance.subject}{others}")


def _months_to_search(acceptance: Acceptance, fund: ComparedFund, snapshots: list[Snapshot]) -> Iterator[int]:
    """A run that was stopped stored nothing, so its month is not known."""
    if named := acceptance.month or (acceptance.subject if acceptance.code == Code.NO_DEATH_FILE else None):
        yield month_to_value(named)
        return
    months = [snapshots[-1].month, min(snapshots[-1].month + 1, last_full_month())] if snapshots else []
    may_have_stopped = fund.intake.files or acceptance.code in fund.settings.warnings.stopping
    yield from dict.fromkeys([*(months[::-1] if may_have_stopped else months), last_full_month()])


def _warnings_of(warehouse: Database, fund: ComparedFund, month: int, snapshots: list[Snapshot]) -> pl.DataFrame:
    latest = next((each for each in snapshots if each.month == month and each.is_latest), None)
    book = book_at(fund.records, month, known_at_for(month, fund.settings, None, latest))
    found: list[FundWarning | pl.DataFrame] = [book.warnings, book.late_warnings, fund.doubts, *fund.intake.warnings]
    with suppress(InputError):
        found.append(value_month(book, fund.assumptions).warnings)
    now = gather_warnings(found)
    if latest is None:
        return now
    return pl.concat([now, read_warnings(warehouse, latest).join(now, on=["code", "subject"], how="anti")])


def _store(
    warehouse: Database, fund: ComparedFund, warnings: pl.DataFrame, acceptance: Acceptance, snapshots: list[Snapshot]
) -> None:
    inputs = fund.intake.inputs
    rows = with_facts(warnings, inputs).select(
        "code",
        "subject",
        "facts",
        acknowledged_by=pl.lit(acceptance.by),
        reason=pl.lit(acceptance.reason),
        acknowledged_at=pl.lit(utc_now()),
    )
    with warehouse.transaction():
        known = fund.acceptances.rows
        warehouse.insert("accepted_warnings", rows.join(known, on=rows.columns[:-1], how="anti"))
        # A report that is written now, of a month valued already, is to be quiet too.
        for snapshot in [each for each in snapshots if each.is_shown or each.is_latest]:
            if snapshot.month == snapshots[-1].month or month_name(snapshot.month) in (
                acceptance.month,
                acceptance.subject,
            ):
                quiet = Acceptances(rows, inputs).split(read_warnings(warehouse, snapshot))[1]
                store_acknowledgements(warehouse, snapshot, quiet)
