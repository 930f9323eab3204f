"""Inputs and snapshot go into the warehouse together, or not at all."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import INSUREDS
from lifeval.schemas.months import month_name
from lifeval.tasks.changes.comparison import Basis
from lifeval.tasks.history.archive import Archive, adjustment_in
from lifeval.tasks.records.book import Book
from lifeval.tasks.run.comparing import ComparedFund
from lifeval.tasks.run.dates import usual_cutoff
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.valuation.valuation import METHOD_VERSION, Valuation, fingerprint
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import read_ssn_check, store_inputs, store_ssn_check, storing
from lifeval.tasks.warehouse.snapshots import Provenance, Snapshot, list_snapshots, store_snapshot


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
    with storing(warehouse, staged.intake.new_series):
        _store_inputs(warehouse, staged)


def commit_month(archive: Archive, staged: ComparedFund, book: Book, valuation: Valuation) -> Commit:
    if staged.records.policies.is_empty() and staged.records.void_policies.is_empty():
        raise InputError("the fund has no policies yet: put its files in the folders of inbox/")
    warnings, acknowledged = staged.warnings_of(book, valuation.warnings)
    warehouse, assumptions = archive.warehouse, staged.assumptions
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
    adjustment = adjustment_in(valuation.results["portfolio_values"], assumptions.settings)
    since = _last_load_before(book.month, list_snapshots(warehouse), staged)
    changes = staged.changes_since(since, Basis(book.month, book.known_at, assumptions, adjustment))
    tables = {**valuation.results, "warnings": warnings, "acknowledgements": acknowledged, "input_changes": changes}
    with storing(warehouse, staged.intake.new_series):
        _store_inputs(warehouse, staged)
        snapshot, is_new = store_snapshot(warehouse, provenance, assumptions.rates, tables)
    if is_new:
        archive.keep(snapshot, book, valuation.results)
    return Commit(snapshot, is_new, warnings)


def _last_load_before(month: int, snapshots: list[Snapshot], staged: StagedFund) -> int:
    """A month's changes count from the month before it. The first month's count from its own first version."""
    earlier = [each for each in snapshots if each.is_shown and each.month < month][-1:]
    since = [*earlier, *(each for each in snapshots if each.month == month)]
    return since[0].last_load_id if since else staged.intake.stored.last_load_id


def _store_inputs(warehouse: Database, staged: StagedFund) -> None:
    intake = staged.intake
    store_inputs(warehouse, intake.inputs, intake.new_series)
    if intake.inputs.statements[INSUREDS.name]["ssn"].count() and read_ssn_check(warehouse) is None:
        intake.ssn_key.save(staged.fund)
        store_ssn_check(warehouse, intake.ssn_key.check)
