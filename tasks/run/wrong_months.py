"""Stored months that a change to the inputs has made wrong."""

from collections.abc import Iterable, Iterator

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS
from lifeval.schemas.months import month_name
from lifeval.schemas.settings import Method
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Comparison
from lifeval.tasks.changes.listing import NO_VALUE
from lifeval.tasks.records.book import Book, book_at, hash_of
from lifeval.tasks.records.doubts import doubts_for
from lifeval.tasks.records.policy_rows import CLOSING
from lifeval.tasks.records.standing import Records
from lifeval.tasks.warehouse.snapshots import Snapshot

APPROVED = "approved"
_RESTATE = "Inputs that came since it was approved change its figures. Value it again, and approve the new version."


def months_reached(comparison: Comparison, snapshots: list[Snapshot]) -> dict[Snapshot, bool]:
    """The versions in the views that a change reaches back to, and whether each is now wrong."""
    if not snapshots or comparison.changes.is_empty() or comparison.bearings.is_empty():
        return {}
    sides = (pl.when(column_name="closed_date").then(side).str.to_date(strict=False) for side in ("old", "new"))
    closed_on = pl.min_horizontal(sides).min().over("policy_id", "dated")
    since = pl.max_horizontal("dated", "purchase_date", pl.when(pl.col("column_name").is_in(CLOSING)).then(closed_on))
    rows = comparison.bearings.select("kind", since=since)
    firsts = rows.group_by(is_death=pl.col("kind") == DEATHS.name).agg(pl.min("since")).drop_nulls().rows()
    reached = [
        each
        for each in snapshots
        if each.is_shown
        and any(first <= (each.known_at if is_death else each.valuation_date) for is_death, first in firsts)
    ]
    return {each: _is_wrong(each, comparison) for each in reached}


def _is_wrong(snapshot: Snapshot, comparison: Comparison) -> bool:
    after = comparison.after
    then = after.up_to(snapshot.last_load_id)
    renamed = then.renamed(after.names)
    if after.names and renamed.count_of_named < then.count_of_named:
        return True
    is_floor = Method.model_validate_json(snapshot.settings).valuation.floor_at_surrender_value
    unused = NO_VALUE if is_floor else (*NO_VALUE, "surrender_value")
    was, now = (
        _hash_of_figures(book_at(records, snapshot.month, snapshot.known_at), unused)
        for records in (Records.of(renamed, comparison.records.series), comparison.records)
    )
    return was != now


def _hash_of_figures(book: Book, unused: Iterable[str]) -> str:
    frames = (book.policies, book.lives, book.reports, book.schedules, book.terms, book.trades, book.overrides)
    others = book.payments.drop("reference"), book.discount_rates
    return hash_of(*(each.drop(*unused, strict=False) for each in frames), *others)


def by_approval(snapshots: Iterable[Snapshot]) -> dict[str, str]:
    return {month_name(each.month): APPROVED if each.is_approved else "not approved" for each in snapshots}


def approved_month_doubts(reached: dict[Snapshot, bool], comparison: Comparison) -> Iterator[pl.DataFrame]:
    """Each belongs to the last load that changed a value, so that to undo that file is to settle it."""
    causes = comparison.bearings["load_id"].drop_nulls() if reached else pl.Series(dtype=pl.Int64)
    causes = causes.filter(causes > comparison.before.last_load_id)
    load_id = causes.max() or comparison.after.last_load_id
    for snapshot, is_wrong in reached.items():
        if snapshot.is_approved:
            row = pl.DataFrame({"load_id": [load_id], "subject": [month_name(snapshot.month)]})
            yield doubts_for(row, Code.APPROVED_MONTH_WRONG, "month", "subject", _RESTATE if is_wrong else None)


def without_months_restated(doubts: pl.DataFrame, snapshots: list[Snapshot]) -> pl.DataFrame:
    seen = {month_name(each.month): each.last_load_id for each in snapshots if each.is_shown}
    has_seen = pl.col("subject").replace_strict(seen, default=0, return_dtype=pl.Int64) >= pl.col("load_id")
    return doubts.filter(~((pl.col("code") == Code.APPROVED_MONTH_WRONG) & has_seen))
