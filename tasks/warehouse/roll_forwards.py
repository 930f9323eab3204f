"""Roll-forwards into and out of the warehouse."""

from collections.abc import Mapping

import polars as pl

from lifeval.tasks.support.hashing import results_hash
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
        opening_version = tables["fair_value_roll_forward"]["opening_version"].item()
        warehouse.run(
            "INSERT INTO roll_forward_hashes VALUES (?, ?, ?)",
            closing.snapshot_id,
            opening_version,
            results_hash(tables),
        )


def read_roll_forward_hash(warehouse: Database, opening: Snapshot, closing: Snapshot) -> str | None:
    row = "SELECT results_hash FROM roll_forward_hashes WHERE snapshot_id = ? AND opening_version = ?"
    found: str | None = warehouse.value(row, closing.snapshot_id, opening.version)
    return found
