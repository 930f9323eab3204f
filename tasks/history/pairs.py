"""Which pairs of snapshots need a roll-forward, and what one is made from."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from lifeval.tasks.history.accounts import accounts_of, with_stand_ins
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.method_versions import FIRST, method_of
from lifeval.tasks.history.positions import Side
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.mendings import Names
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.roll_forwards import stored_pairs
from lifeval.tasks.warehouse.snapshots import Snapshot, list_snapshots

_OF_POLICIES = ("policies", "terms", "trades", "schedules", "payments", "overrides")


@dataclass(frozen=True)
class Pair:
    opening: Side
    closing: Side
    corrected: Book | None
    """The opening month on the closing snapshot's inputs and method; None if it would be valued exactly as it was."""


def missing_pairs(warehouse: Database, month: int | None = None) -> list[tuple[Snapshot, Snapshot]]:
    """Each month's shown and latest versions roll forward from the shown version of the month before.

    With a `month`, only those that close in it.
    """
    snapshots, done = list_snapshots(warehouse), set(stored_pairs(warehouse))
    shown = {each.month: each for each in snapshots if each.is_shown}
    pairs = [
        (shown[each.month - 1], each)
        for each in snapshots
        if (each.is_shown or each.is_latest) and each.month - 1 in shown and month in (None, each.month)
    ]
    return [pair for pair in pairs if (pair[1].snapshot_id, pair[0].version) not in done]


def load_pair(archive: Archive, opening: Snapshot, closing: Snapshot) -> Pair:
    # A restated opening may know of deaths that the closing does not. That too is a correction.
    known_at, method = min(opening.known_at, closing.known_at), method_of(closing)
    corrected = same = None
    if (closing.last_load_id, known_at, method.number) != (
        opening.last_load_id,
        opening.known_at,
        opening.method_version,
    ):
        corrected = method.book_at(archive.records(closing.last_load_id), opening.month, known_at)
        if method.fingerprint(corrected, archive.assumptions(opening)) == opening.fingerprint:
            corrected, same = None, corrected
    books = (same or archive.book(opening), archive.book(closing))
    sides = [
        _side(archive, *each, has_accounts=method is not FIRST) for each in zip((opening, closing), books, strict=True)
    ]
    if names := archive.names(opening, closing):
        sides[0] = _under_closing_names(sides[0], sides[1], names, archive.names(closing))
    if method is not FIRST:
        moved, newest = _moved(*sides), max(opening, closing, key=lambda each: each.snapshot_id)
        trades = with_stand_ins(archive, [each.trades for each in sides], moved, newest)
        sides = [replace(side, trades=each) for side, each in zip(sides, trades, strict=True)]
    return Pair(sides[0], sides[1], corrected)


def _side(archive: Archive, snapshot: Snapshot, book: Book, *, has_accounts: bool) -> Side:
    values = archive.result(snapshot, "policy_values")
    values = values.with_columns(floored="value")
    if (overrides := archive.result(snapshot, "overrides")).height:
        replaced = overrides.select("policy_id", floored="replaced_value")
        values = values.update(replaced, on="policy_id", maintain_order="left")
    accounts, trades = accounts_of(archive, snapshot, book, values) if has_accounts else (None, book.trades)
    return Side(snapshot, book, archive.assumptions(snapshot), archive.adjustment(snapshot), values, accounts, trades)


def _under_closing_names(opening: Side, closing: Side, names: Names, at_closing: Names) -> Side:
    """So that a rename is no sale and no purchase. Lives and reports come from the corrected book."""
    same = names.policies_as_in(*(side.book.policies["policy_id"].to_list() for side in (opening, closing)))
    frames: dict[str, Any] = {
        name: same.applied(each) for name, each in vars(opening.book).items() if name in _OF_POLICIES
    }
    return replace(
        opening,
        book=replace(opening.book, **frames),
        assumptions=opening.assumptions.renamed(at_closing),
        policy_values=same.applied(opening.policy_values),
        accounts=None if opening.accounts is None else same.applied(opening.accounts),
        trades=same.applied(opening.trades),
    )


def _moved(opening: Side, closing: Side) -> pl.Series:
    """The policies whose trades or status differ. For any other, a missing price is the same on both sides."""
    changes = [pl.Series("policy_id", [], pl.String)]
    for name, columns in (("trades", ["date", "event", "amount", "share"]), ("accounts", ["status"])):
        before, after = (getattr(side, name)[["policy_id", *columns]] for side in (opening, closing))
        if before.equals(after):
            continue
        changes += [
            one.join(other, on=one.columns, how="anti", nulls_equal=True)["policy_id"]
            for one, other in ((before, after), (after, before))
        ]
    return pl.concat(changes).unique()
