"""Inputs and snapshot go into the warehouse together, or not at all."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import INSUREDS
from lifeval.schemas.months import month_name
from lifeval.tasks.records.book import Book
from lifeval.tasks.run.dates import usual_cutoff
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.valuation import METHOD_VERSION, Valuation, fingerprint
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import read_ssn_check, store_inputs, store_ssn_check
from lifeval.tasks.warehouse.snapshots import Provenance, Snapshot, store_snapshot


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
        _store_inputs(warehouse, staged)


def commit_month(warehouse: Database, staged: StagedFund, book: Book, valuation: Valuation) -> Commit:
    if staged.records.policies.is_empty() and staged.records.void_policies.is_empty():
        raise InputError("the fund has no policies yet: put its files in the folders of inbox/")
    warnings = gather_warnings([valuation.warnings, book.late_warnings, *staged.intake.warnings])
    assumptions = staged.assumptions
    provenance = Provenance(
        valuation_date=book.valuation_date,
        known_at=book.known_at,
        is_restated=book.known_at > usual_cutoff(book.month, assumptions.settings),
        last_load_id=staged.records.last_load_id,
        settings=assumptions.settings.model_dump_json(),
        rates_id=assumptions.rates_id,
        fingerprint=fingerprint(book, assumptions),
        results_hash=results_hash(valuation.results),
        method_version=METHOD_VERSION,
    )
    with warehouse.transaction():
        _store_inputs(warehouse, staged)
        snapshot, is_new = store_snapshot(
            warehouse, provenance, assumptions.rates, {**valuation.results, "warnings": warnings}
        )
    return Commit(snapshot, is_new, warnings)


def _store_inputs(warehouse: Database, staged: StagedFund) -> None:
    intake = staged.intake
    store_inputs(warehouse, intake.inputs, intake.new_series)
    if intake.inputs.statements[INSUREDS.name]["ssn"].count() and read_ssn_check(warehouse) is None:
        intake.ssn_key.save(staged.fund)
        store_ssn_check(warehouse, intake.ssn_key.check)
