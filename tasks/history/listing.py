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


def history_lines(history: pl.DataFrame) -> list[str]:
    if history.is_empty():
        return ["No snapshots."]
    lines = [f"{'Snapshot':<12}{'Known at':<12}{'Made (UTC)':<17}{'Value':>20}{'Receivable':>18}"]
    for row in history.iter_rows(named=True):
        notes = ["restated"] * row["is_restated"]
        if row["is_approved"]:
            notes.append(f"approved by {row['approved_by']} on {row['approved_at']:%Y-%m-%d}")
        notes += ["a newer version is waiting"] * row["newer_version_waiting"]
        notes += ["not shown in the views"] * (not row["is_shown"])
        name = f"{row['month']}@{row['version']}"
        figures = f"{row['value']:>20,.2f}{row['receivable']:>18,.2f}"
        lines.append(
            f"{name:<12}{row['known_at']}  {row['created_at']:%Y-%m-%d %H:%M} {figures}   {'; '.join(notes)}".rstrip()
        )
    return lines
