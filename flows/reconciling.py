"""The last steps of every flow that changes which snapshots the views show."""

from lifeval.flows.engines.steps import Job, Spread, Step, in_turn
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.pairs import load_pair, missing_pairs
from lifeval.tasks.history.roll_forward import roll_forward
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.progress import track
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.roll_forwards import store_roll_forward


def roll_forward_and_publish(
    step: Step, fund: Fund, archive: Archive, *, spread: Spread | None = None, progress: bool = False
) -> None:
    """It makes whichever roll-forwards are missing, so it also finishes the work of a run that was killed."""
    pairs = missing_pairs(archive.warehouse)
    jobs = (
        Job(f"roll forward to {closing.name}", (load_pair(archive, opening, closing),)) for opening, closing in pairs
    )
    results = zip(pairs, (spread or in_turn(step))(roll_forward, jobs), strict=True)
    for (_, closing), tables in track(results, len(pairs), "Rolling forward", show=progress):
        store_roll_forward(archive.warehouse, closing, tables)
    step("publish", publish, archive.warehouse, fund)
