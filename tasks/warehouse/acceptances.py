"""Accepted warnings into and out of the warehouse."""

import polars as pl

from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import Snapshot


def read_accepted(warehouse: Database) -> pl.DataFrame:
    return warehouse.frame("SELECT * FROM accepted_warnings ORDER BY acknowledged_at")


def store_acknowledgements(warehouse: Database, snapshot: Snapshot, rows: pl.DataFrame) -> None:
    """Those that the snapshot does not have yet."""
    stored = warehouse.frame("SELECT * FROM acknowledgements WHERE snapshot_id = ?", snapshot.snapshot_id)
    new = rows.join(stored, on=["code", "subject", "message"], how="anti", maintain_order="left")
    warehouse.insert("acknowledgements", new.with_columns(snapshot_id=snapshot.snapshot_id))
