"""Finding a stored snapshot, and rebuilding what it was made from."""

import re
from collections.abc import Mapping
from datetime import date
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment, Shape
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_of, parse_month
from lifeval.schemas.settings import Method
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.history.method_versions import method_of
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import Names
from lifeval.tasks.records.standing import Records
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import read_inputs
from lifeval.tasks.warehouse.snapshots import Snapshot, in_key_order, list_snapshots, read_rates, read_result

_TABLES_OF_A_SIDE = 5


def find_snapshot(warehouse: Database, name: str | None) -> Snapshot:
    """`2025-12@1`; or `2025-12`, the version that the views show; or None, that of the latest month."""
    snapshots = list_snapshots(warehouse)
    if not snapshots:
        raise InputError("the fund has no snapshots yet: make one with `lifeval run`")
    if name is None:
        return [each for each in snapshots if each.is_shown][-1]
    parts = re.fullmatch(r"(.*?)(?:@([0-9]{1,9}))?", name, re.DOTALL)
    assert parts is not None
    month = parse_month(parts[1])
    for each in snapshots:
        if each.month == month and (each.version == int(parts[2]) if parts[2] else each.is_shown):
            return each
    raise InputError(f"there is no snapshot {name}: `lifeval history` lists them")


def snapshot_serving(warehouse: Database, name: str | None) -> tuple[Snapshot, int]:
    """As `find_snapshot`, with the month. The latest also serves any month since, up to the present one."""
    latest = find_snapshot(warehouse, None)
    if name and "@" not in name and latest.month < parse_month(name) <= month_of(date.today()):
        return latest, parse_month(name)
    snapshot = find_snapshot(warehouse, name)
    return snapshot, snapshot.month


def adjustment_in(portfolio_values: pl.DataFrame, settings: Method) -> Adjustment:
    row = portfolio_values.row(0, named=True)
    shape = Shape(row["fitted_level"], row["fitted_wear_off"]) if settings.credibility.method == "fitted" else None
    return Adjustment(row["alpha_applied"], shape)


class AtHand(NamedTuple):
    """What a run has just committed, and so need not be read again."""

    inputs: Inputs
    records: Records
    assumptions: Assumptions


class _Kept(NamedTuple):
    book: Book
    results: Mapping[str, pl.DataFrame]


class Archive:
    """The books and assumptions of past snapshots, from the warehouse alone."""

    def __init__(self, warehouse: Database, at_hand: AtHand | None = None) -> None:
        self.warehouse, self._at_hand = warehouse, at_hand
        # Two of each, since a roll-forward's closing is the next one's opening.
        self.records = lru_cache(maxsize=2)(self._records_up_to)
        self._rebuilt = lru_cache(maxsize=2)(self._rebuild)
        self._read = lru_cache(maxsize=2 * _TABLES_OF_A_SIDE)(partial(read_result, warehouse))
        self._kept: dict[int, _Kept] = {}
        self._assumptions = lru_cache(maxsize=2)(self._read_assumptions)

    @cached_property
    def inputs(self) -> Inputs:
        return self._at_hand.inputs if self._at_hand else read_inputs(self.warehouse)

    def keep(self, snapshot: Snapshot, book: Book, results: Mapping[str, pl.DataFrame]) -> None:
        """What a snapshot was just made from and stored with, so that neither is made again for a roll-forward."""
        self._kept = dict([*list(self._kept.items())[-1:], (snapshot.snapshot_id, _Kept(book, results))])

    def book(self, snapshot: Snapshot) -> Book:
        kept = self._kept.get(snapshot.snapshot_id)
        return kept.book if kept else self._rebuilt(snapshot)

    def result(self, snapshot: Snapshot, table: str) -> pl.DataFrame:
        kept = self._kept.get(snapshot.snapshot_id)
        return in_key_order(table, kept.results[table]) if kept else self._read(snapshot, table)

    def assumptions(self, snapshot: Snapshot) -> Assumptions:
        """One object for snapshots that share them, so that reports are fitted once."""
        return self._assumptions(snapshot.settings, snapshot.rates_id)

    def model(self, snapshot: Snapshot) -> Model:
        """At the snapshot's α, it gives the snapshot's values."""
        model = method_of(snapshot).build_model(self.book(snapshot), self.assumptions(snapshot))
        return model.shaped(self.adjustment(snapshot).shape)

    def adjustment(self, snapshot: Snapshot) -> Adjustment:
        """The one behind its value."""
        figures = self.result(snapshot, "portfolio_values")
        return adjustment_in(figures, Method.model_validate_json(snapshot.settings))

    def cases(self, snapshot: Snapshot, schedules: pl.DataFrame) -> Cases:
        """The illustrations behind these of its schedules."""
        inputs, records = self.inputs.up_to(snapshot.last_load_id), self.records(snapshot.last_load_id)
        return Cases.of(inputs, records, self.assumptions(snapshot)).of_schedules(schedules)

    def names(self, *snapshots: Snapshot) -> Names:
        """As the last of them to be made knew them."""
        return Names.of(self.inputs.mendings.filter(pl.col("load_id") <= max(each.last_load_id for each in snapshots)))

    def _rebuild(self, snapshot: Snapshot) -> Book:
        return method_of(snapshot).book_at(self.records(snapshot.last_load_id), snapshot.month, snapshot.known_at)

    def _records_up_to(self, load_id: int) -> Records:
        if self._at_hand and self._at_hand.records.last_load_id == load_id:
            return self._at_hand.records
        return Records.of(self.inputs.up_to(load_id), self._at_hand and self._at_hand.records.series)

    def _read_assumptions(self, settings: str, rates_id: str) -> Assumptions:
        own = self._at_hand.assumptions if self._at_hand else None
        if own and (own.settings.model_dump_json(), own.rates_id) == (settings, rates_id):
            return own
        return Assumptions(Method.model_validate_json(settings), read_rates(self.warehouse, rates_id))
