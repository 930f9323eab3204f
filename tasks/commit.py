"""Inputs and snapshot go into the warehouse together, or not at all."""

from dataclasses import dataclass, replace

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.tasks.loading import Loaded
from lifeval.tasks.notices import gather_notices
from lifeval.tasks.valuation.book import Book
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


def commit_inputs(warehouse: Database, loaded: Loaded) -> None:
    """For new files that change no month."""
    with warehouse.transaction():
        store_inputs(warehouse, loaded.fund, loaded.intake)


def commit_month(warehouse: Database, loaded: Loaded, book: Book, valuation: Valuation) -> Commit:
    if loaded.records.policies.is_empty() and loaded.records.void_policies.is_empty():
        raise InputError("the fund has no policies yet: put its files in the folders of inbox/")
    warnings = gather_notices([valuation.warnings, book.late_news, *loaded.intake.notices])
    with warehouse.transaction():
        store_inputs(warehouse, loaded.fund, loaded.intake)
        snapshot, is_new = store_snapshot(
            warehouse,
            book,
            loaded.assumptions,
            replace(valuation, warnings=warnings),
            loaded.records.last_load_id,
        )
    return Commit(snapshot, is_new, warnings)
