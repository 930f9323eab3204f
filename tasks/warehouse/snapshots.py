"""Snapshots into and out of the warehouse. A stored snapshot never changes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import date
from importlib.metadata import version as installed_version
from typing import Any

import numpy as np
import polars as pl

from lifeval import sql
from lifeval.actuarial.arrays import Floats
from lifeval.schemas.columns import columns_of
from lifeval.schemas.months import month_name, month_of
from lifeval.schemas.results.valuation import RESULT_KEYS, RESULTS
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


@dataclass(frozen=True)
class Provenance:
    """What a new snapshot was made from."""

    valuation_date: date
    known_at: date
    is_restated: bool
    last_load_id: int
    settings: str
    rates_id: str
    fingerprint: str
    results_hash: str
    method_version: int


def list_snapshots(warehouse: Database) -> list[Snapshot]:
    """By month, then version, with the hashes that each now answers to."""
    rows = warehouse.remembered(sql.query("resealed").format(snapshots=sql.query("snapshots")))
    return [Snapshot(*row) for row in rows[[field.name for field in fields(Snapshot)]].iter_rows()]


def latest_snapshot(warehouse: Database, month: int) -> Snapshot | None:
    return next((each for each in list_snapshots(warehouse) if each.month == month and each.is_latest), None)


def approved_version(snapshots: list[Snapshot], month: int) -> int | None:
    return next((each.version for each in snapshots if each.month == month and each.is_approved), None)


def read_result(warehouse: Database, snapshot: Snapshot, table: str) -> pl.DataFrame:
    columns = ", ".join(f'"{name}"' for name in columns_of(RESULTS[table]))
    rows = warehouse.frame(f"SELECT {columns} FROM {table} WHERE snapshot_id = ?", snapshot.snapshot_id)
    return in_key_order(table, rows)


def in_key_order(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.sort(RESULT_KEYS[table]) if RESULT_KEYS[table] else rows


def read_totals(warehouse: Database) -> dict[int, dict[str, Any]]:
    """Every snapshot's row of `portfolio_values`, by its id."""
    rows = warehouse.frame("FROM portfolio_values")
    return rows.rows_by_key("snapshot_id", named=True, unique=True)


def read_warnings_of_kind(warehouse: Database, code: str) -> pl.DataFrame:
    """Of every snapshot, with its id."""
    return warehouse.frame("SELECT snapshot_id, code, subject, message FROM warnings WHERE code = ? ORDER BY ALL", code)


def read_carrying_values(warehouse: Database, policy_ids: pl.Series, up_to: Snapshot) -> pl.DataFrame:
    return warehouse.frame(sql.query("carrying_values"), policy_ids.to_list(), up_to.snapshot_id)


def read_warnings(warehouse: Database, snapshot: Snapshot) -> pl.DataFrame:
    rows = "SELECT code, subject, message FROM warnings WHERE snapshot_id = ? ORDER BY ALL"
    return warehouse.frame(rows, snapshot.snapshot_id)


def read_rates(warehouse: Database, rates_id: str) -> dict[str, Floats]:
    arrays = warehouse.frame("SELECT name, shape, cells FROM rates WHERE rates_id = ?", rates_id)
    return {name: np.array(cells, dtype=np.float64).reshape(shape) for name, shape, cells in arrays.iter_rows()}


def store_snapshot(
    warehouse: Database, provenance: Provenance, rates: Mapping[str, Floats], tables: Mapping[str, pl.DataFrame]
) -> tuple[Snapshot, bool]:
    """The month's next version, unless nothing has changed; and whether it is new. Call it in a transaction."""
    latest = latest_snapshot(warehouse, month_of(provenance.valuation_date))
    if latest is not None and latest.fingerprint == provenance.fingerprint:
        return latest, False
    snapshot_id = warehouse.value("SELECT coalesce(max(snapshot_id), 0) + 1 FROM snapshots")
    row = {
        **asdict(provenance),
        "snapshot_id": snapshot_id,
        "version": latest.version + 1 if latest else 1,
        "software_version": installed_version("lifeval"),
        "created_at": utc_now(),
    }
    warehouse.insert("snapshots", pl.DataFrame([row]))
    _store_rates(warehouse, provenance.rates_id, rates)
    for table, frame in tables.items():
        if frame.height:
            warehouse.insert(table, frame.with_columns(snapshot_id=snapshot_id))
    return next(each for each in list_snapshots(warehouse) if each.snapshot_id == snapshot_id), True


def _store_rates(warehouse: Database, rates_id: str, rates: Mapping[str, Floats]) -> None:
    if not warehouse.value("SELECT count(*) FROM rates WHERE rates_id = ?", rates_id):
        rows = [
            {"rates_id": rates_id, "name": name, "shape": cells.shape, "cells": cells.ravel().tolist()}
            for name, cells in rates.items()
        ]
        warehouse.insert("rates", pl.DataFrame(rows))
