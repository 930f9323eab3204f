"""Which pairs of snapshots need a roll-forward, and what one is made from."""

from dataclasses import dataclass

import polars as pl

from lifeval.tasks.history.archive import Archive
from lifeval.tasks.records.book import Book, book_at
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.valuation import METHOD_VERSION, fingerprint
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.roll_forwards import stored_pairs
from lifeval.tasks.warehouse.snapshots import Snapshot, list_snapshots, read_result


@dataclass(frozen=True)
class Side:
    snapshot: Snapshot
    book: Book
    assumptions: Assumptions
    alpha: float
    policy_values: pl.DataFrame


@dataclass(frozen=True)
class Pair:
    opening: Side
    closing: Side
    corrected: Book | None
    """The opening month on the closing snapshot's inputs; None if it would be valued exactly as it was."""


def missing_pairs(warehouse: Database) -> list[tuple[Snapshot, Snapshot]]:
    """Each month's shown and latest versions roll forward from the shown version of the month before."""
    snapshots, done = list_snapshots(warehouse), set(stored_pairs(warehouse))
    shown = {each.month: each for each in snapshots if each.is_shown}
    pairs = [
        (shown[each.month - 1], each)
        for each in snapshots
        if (each.is_shown or each.is_latest) and each.month - 1 in shown
    ]
    return [pair for pair in pairs if (pair[1].snapshot_id, pair[0].version) not in done]


def load_pair(archive: Archive, opening: Snapshot, closing: Snapshot) -> Pair:
    def side(snapshot: Snapshot, book: Book) -> Side:
        values = read_result(archive.warehouse, snapshot, "policy_values")
        return Side(snapshot, book, archive.assumptions(snapshot), archive.alpha(snapshot), values)

    # A restated opening may know of deaths that the closing does not. That too is a correction.
    known_at = min(opening.known_at, closing.known_at)
    if (closing.last_load_id, known_at, METHOD_VERSION) == (
        opening.last_load_id,
        opening.known_at,
        opening.method_version,
    ):
        return Pair(side(opening, archive.book(opening)), side(closing, archive.book(closing)), None)
    corrected = book_at(archive.records(closing.last_load_id), opening.month, known_at)
    if fingerprint(corrected, archive.assumptions(opening)) == opening.fingerprint:
        return Pair(side(opening, corrected), side(closing, archive.book(closing)), None)
    return Pair(side(opening, archive.book(opening)), side(closing, archive.book(closing)), corrected)
