"""Roll-forwards into and out of the warehouse."""

from collections.abc import Mapping

import polars as pl

from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import Snapshot


def stored_pairs(warehouse: Database) -> list[tuple[int, int]]:
    """The closing snapshot's id and the opening version of each."""
    return warehouse.frame("SELECT snapshot_id, opening_version FROM fair_value_roll_forward ORDER BY ALL").rows()


def read_roll_forward(warehouse: Database, opening: Snapshot, closing: Snapshot, table: str) -> pl.DataFrame:
    rows = f"SELECT * EXCLUDE (snapshot_id) FROM {table} WHERE snapshot_id = ? AND opening_version = ?"
    return warehouse.frame(rows, closing.snapshot_id, opening.version)


def store_roll_forward(warehouse: Database, closing: Snapshot, tables: Mapping[str, pl.DataFrame]) -> None:
    with warehouse.transaction():
        for table, frame in tables.items():
            warehouse.insert(table, frame.with_columns(snapshot_id=closing.snapshot_id))
