"""Booking a version."""

from lifeval.flows.engines.steps import in_process
from lifeval.flows.reconciling import roll_forward_and_publish
from lifeval.tasks.history.approval import record_approval
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.snapshots import Snapshot


def approve(fund: Fund, month: str, version: int | None, by: str) -> Snapshot:
    with writing(fund, "an approval") as warehouse:
        snapshot = record_approval(warehouse, month, version, by)
        roll_forward_and_publish(in_process, fund, Archive(warehouse))
    return snapshot
