"""Inputs and snapshot go into the warehouse together, or not at all."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.months import month_name
from lifeval.tasks.records.book import Book
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.valuation import Valuation
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import store_inputs
from lifeval.tasks.warehouse.snapshots import Snapshot, store_snapshot


@dataclass(frozen=True)
class Commit:
    snapshot: Snapshot
    is_new: bool
    warnings: pl.DataFrame
    """As of this run. An unchanged snapshot keeps those that it was made with."""


def require_death_files(staged: StagedFund, months: Iterable[int]) -> None:
    """Where the settings ask for it. Call it for all of a run's months before the first is stored."""
    if not staged.settings.schedule.require_death_file:
        return
    missing = [month_name(month) for month in months if month not in staged.records.months_with_death_file]
    if missing:
        raise InputError(
            Problem(
                f"no death file covers {name}, and require_death_file is set. "
                f"If nobody died, add deaths_{name}.csv with only a header",
                "inbox/deaths",
            )
            for name in missing
        )


def commit_inputs(warehouse: Database, staged: StagedFund) -> None:
    """For new files that change no month."""
    with warehouse.transaction():
        store_inputs(warehouse, staged.fund, staged.intake)


def commit_month(warehouse: Database, staged: StagedFund, book: Book, valuation: Valuation) -> Commit:
    if staged.records.policies.is_empty() and staged.records.void_policies.is_empty():
        raise InputError("the fund has no policies yet: put its files in the folders of inbox/")
    warnings = gather_warnings([valuation.warnings, book.late_warnings, *staged.intake.warnings])
    with warehouse.transaction():
        store_inputs(warehouse, staged.fund, staged.intake)
        snapshot, is_new = store_snapshot(
            warehouse,
            book,
            staged.assumptions,
            replace(valuation, warnings=warnings),
            staged.records.last_load_id,
        )
    return Commit(snapshot, is_new, warnings)
