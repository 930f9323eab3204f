"""Marking a version as the booked one."""

from lifeval.schemas.errors import InputError
from lifeval.schemas.months import parse_month
from lifeval.tasks.history.archive import find_snapshot
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import utc_now
from lifeval.tasks.warehouse.snapshots import Snapshot, latest_snapshot


def record_approval(warehouse: Database, month: str, version: int | None, by: str) -> Snapshot:
    """Approve that version, by default the month's latest. Earlier approvals stay on record."""
    if not by.strip():
        raise InputError("an approval needs the name of whoever gives it")
    latest = latest_snapshot(warehouse, parse_month(month))
    if version is None and latest is not None:
        version = latest.version
    name = month if version is None else f"{month}@{version}"
    snapshot = find_snapshot(warehouse, name)
    if not (snapshot.is_approved and snapshot.approved_by == by):
        next_id = warehouse.value("SELECT coalesce(max(approval_id), 0) + 1 FROM approvals")
        warehouse.run("INSERT INTO approvals VALUES (?, ?, ?, ?)", next_id, snapshot.snapshot_id, by, utc_now())
    return find_snapshot(warehouse, name)
