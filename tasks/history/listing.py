"""The list of a fund's snapshots."""

import polars as pl

from lifeval import sql
from lifeval.tasks.warehouse.database import Database

_COLUMNS = (
    *("month", "version", "known_at", "created_at", "value", "receivable", "is_restated", "is_shown"),
    *("is_approved", "approved_by", "approved_at", "newer_version_waiting", "method_version", "fingerprint"),
)


def list_history(warehouse: Database) -> pl.DataFrame:
    values = warehouse.frame("SELECT snapshot_id, value, receivable FROM portfolio_values")
    snapshots = warehouse.frame(sql.query("snapshots")).join(values, on="snapshot_id", maintain_order="left")
    return snapshots.with_columns(month=pl.col("valuation_date").dt.strftime("%Y-%m")).select(_COLUMNS)
