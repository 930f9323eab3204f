"""Snapshots into and out of the warehouse. A stored snapshot never changes."""

from dataclasses import dataclass, fields
from datetime import date, timedelta
from importlib.metadata import version as installed_version

import numpy as np
import polars as pl

from lifeval import sql
from lifeval.schemas.columns import columns_of
from lifeval.schemas.months import month_end, month_name, month_of
from lifeval.schemas.results.valuation import RESULT_KEYS, RESULTS
from lifeval.schemas.settings import Method
from lifeval.tasks.records.book import Book
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.valuation import METHOD_VERSION, Valuation, fingerprint, results_hash
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import utc_now


@dataclass(frozen=True)
class Snapshot:
    snapshot_id: int
    valuation_date: date
    version: int
    known_at: date
    is_restated: bool
    last_load_id: int
    settings: str
    rates_id: str
    fingerprint: str
    results_hash: str
    method_version: int
    approved_by: str | None
    is_approved: bool
    is_latest: bool
    is_shown: bool
    """Whether the views show it: it is the month's approved version, or else its latest."""

    @property
    def month(self) -> int:
        return month_of(self.valuation_date)

    @property
    def name(self) -> str:
        return f"{month_name(self.month)}@{self.version}"


def usual_cutoff(month: int, settings: Method) -> date:
    return month_end(month) + timedelta(days=settings.valuation.cutoff_days)


def list_snapshots(warehouse: Database) -> list[Snapshot]:
    """By month, then version."""
    rows = warehouse.frame(sql.query("snapshots")).select(field.name for field in fields(Snapshot))
    return [Snapshot(*row) for row in rows.iter_rows()]


def latest_snapshot(warehouse: Database, month: int) -> Snapshot | None:
    return next((each for each in list_snapshots(warehouse) if each.month == month and each.is_latest), None)


def approved_version(snapshots: list[Snapshot], month: int) -> int | None:
    return next((each.version for each in snapshots if each.month == month and each.is_approved), None)


def read_result(warehouse: Database, snapshot: Snapshot, table: str) -> pl.DataFrame:
    columns = ", ".join(f'"{name}"' for name in columns_of(RESULTS[table]))
    rows = warehouse.frame(f"SELECT {columns} FROM {table} WHERE snapshot_id = ?", snapshot.snapshot_id)
    return rows.sort(RESULT_KEYS[table]) if RESULT_KEYS[table] else rows


def read_warnings(warehouse: Database, snapshot: Snapshot) -> pl.DataFrame:
    rows = "SELECT code, subject, message FROM warnings WHERE snapshot_id = ? ORDER BY ALL"
    return warehouse.frame(rows, snapshot.snapshot_id)


def read_assumptions(warehouse: Database, snapshot: Snapshot) -> Assumptions:
    arrays = warehouse.frame("SELECT name, shape, cells FROM rates WHERE rates_id = ?", snapshot.rates_id)
    rates = {name: np.array(cells, dtype=np.float64).reshape(shape) for name, shape, cells in arrays.iter_rows()}
    return Assumptions(Method.model_validate_json(snapshot.settings), rates)


def store_snapshot(
    warehouse: Database, book: Book, assumptions: Assumptions, valuation: Valuation, last_load_id: int
) -> tuple[Snapshot, bool]:
    """The month's next version, unless nothing has changed; and whether it is new. Call it in a transaction."""
    latest, book_fingerprint = latest_snapshot(warehouse, book.month), fingerprint(book, assumptions)
    if latest is not None and latest.fingerprint == book_fingerprint:
        return latest, False
    snapshot_id = warehouse.value("SELECT coalesce(max(snapshot_id), 0) + 1 FROM snapshots")
    row = {
        "snapshot_id": snapshot_id,
        "valuation_date": book.valuation_date,
        "version": latest.version + 1 if latest else 1,
        "known_at": book.known_at,
        "is_restated": book.known_at > usual_cutoff(book.month, assumptions.settings),
        "last_load_id": last_load_id,
        "settings": assumptions.settings.model_dump_json(),
        "rates_id": assumptions.rates_id,
        "fingerprint": book_fingerprint,
        "results_hash": results_hash(valuation.results),
        "method_version": METHOD_VERSION,
        "software_version": installed_version("lifeval"),
        "created_at": utc_now(),
    }
    warehouse.insert("snapshots", pl.DataFrame([row]))
    _store_rates(warehouse, assumptions)
    for table, frame in {**valuation.results, "warnings": valuation.warnings}.items():
        warehouse.insert(table, frame.with_columns(snapshot_id=snapshot_id))
    return next(each for each in list_snapshots(warehouse) if each.snapshot_id == snapshot_id), True


def _store_rates(warehouse: Database, assumptions: Assumptions) -> None:
    if not warehouse.value("SELECT count(*) FROM rates WHERE rates_id = ?", assumptions.rates_id):
        rows = [
            {
                "rates_id": assumptions.rates_id,
                "name": name,
                "shape": cells.shape,
                "cells": cells.ravel().tolist(),
            }
            for name, cells in assumptions.rates.items()
        ]
        warehouse.insert("rates", pl.DataFrame(rows))
