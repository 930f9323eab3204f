"""Setting what the inbox would add beside what is on record, before anything is stored."""

from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.results.changes import InputChange
from lifeval.tasks.changes.acceptance import Acceptances
from lifeval.tasks.changes.comparison import Basis, Comparison
from lifeval.tasks.changes.full_lists import missing_from_lists
from lifeval.tasks.changes.settling import open_doubts, resting_on_cells
from lifeval.tasks.changes.table import change_table
from lifeval.tasks.changes.twins import twins
from lifeval.tasks.changes.unlikely import unlikely_changes
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.records.book import Book
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.run.wrong_months import approved_month_doubts, by_approval, months_reached, without_months_restated
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.warehouse.acceptances import read_accepted
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import Snapshot, list_snapshots


@dataclass(frozen=True)
class ComparedFund(StagedFund):
    """Its inputs have the doubts that the new loads raise."""

    comparison: Comparison
    wrong: list[Snapshot]
    """The versions in the views that the new loads make wrong."""
    doubts: pl.DataFrame
    """The warnings of those that are open, old and new."""
    acceptances: Acceptances
    _tables: dict[tuple[int, int], pl.DataFrame] = field(default_factory=dict)

    def warnings_of(self, book: Book, of_valuation: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """All that a run of the month warns of, and the rows of `acknowledgements` for what it keeps quiet."""
        return self.acceptances.split(
            gather_warnings([of_valuation, book.late_warnings, self.doubts, *self.intake.warnings])
        )

    def wrong_months(self, *, valued_from: int) -> dict[str, str]:
        """From its own first month on, a run values the months or names them as stale, unless they are approved."""
        return by_approval(each for each in self.wrong if each.is_approved or each.month < valued_from)

    def changes_since(self, load_id: int, basis: Basis) -> pl.DataFrame:
        """The rows of `input_changes`."""
        inputs, key = self.intake.inputs, (load_id, basis.month)
        if load_id >= inputs.last_load_id:
            return pl.DataFrame(schema=dtypes_of(InputChange))
        if key not in self._tables:
            is_usual = load_id == self.intake.stored.last_load_id
            comparison = self.comparison if is_usual else Comparison.of(inputs.up_to(load_id), inputs, self.records)
            self._tables[key] = change_table(comparison, basis)
        return self._tables[key]

    def new_changes(self, warehouse: Database, snapshot: Snapshot) -> list[dict[str, Any]]:
        """What this run's files did, on that snapshot's basis."""
        basis = Basis(snapshot.month, snapshot.known_at, self.assumptions, self.archive(warehouse).adjustment(snapshot))
        return self.changes_since(self.intake.stored.last_load_id, basis).to_dicts()


def compare(warehouse: Database, staged: StagedFund) -> ComparedFund:
    intake, snapshots, archive = staged.intake, list_snapshots(warehouse), staged.archive(warehouse)
    comparison, inputs, reached = Comparison(intake.stored, intake.inputs, staged.records), intake.inputs, {}
    if intake.inputs.last_load_id > intake.stored.last_load_id:
        found = list(twins(comparison, intake.listed))
        if not comparison.is_of_a_new_fund:
            reached = months_reached(comparison, snapshots)
            found += unlikely_changes(
                comparison, resting_on_cells(intake.stored), past_basis(archive, snapshots, staged.assumptions)
            )
            found += missing_from_lists(comparison, intake.listed, open_doubts(intake.stored, staged.records))
            found += approved_month_doubts(reached, comparison)
        inputs = inputs.with_doubts(found)
    return ComparedFund(
        **vars(replace(staged, intake=replace(intake, inputs=inputs))),
        comparison=comparison,
        wrong=[each for each, is_wrong in reached.items() if is_wrong],
        doubts=without_months_restated(open_doubts(inputs, staged.records), snapshots),
        acceptances=Acceptances(read_accepted(warehouse), inputs),
    )


def past_basis(archive: Archive, snapshots: list[Snapshot], assumptions: Assumptions) -> Basis | None:
    """The latest month valued, at its own adjustment."""
    if not snapshots:
        return None
    return Basis(snapshots[-1].month, snapshots[-1].known_at, assumptions, archive.adjustment(snapshots[-1]))
