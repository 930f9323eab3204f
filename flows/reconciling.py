"""The last steps of every flow that changes which snapshots the views show."""

from collections.abc import Iterable
from itertools import tee

from lifeval.flows.engines.steps import Job, Spread, Step, in_turn
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.pairs import load_pair, missing_pairs
from lifeval.tasks.history.roll_forward import roll_forward
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.progress import track
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.roll_forwards import store_roll_forward
from lifeval.tasks.warehouse.snapshots import Snapshot


def roll_forward_and_publish(
    step: Step, fund: Fund, archive: Archive, *, spread: Spread | None = None, progress: bool = False
) -> None:
    """It makes whichever roll-forwards are missing, so it also finishes the work of a run that was killed."""
    pairs = missing_pairs(archive.warehouse)
    roll_pairs_forward(spread or in_turn(step), archive, track(pairs, len(pairs), "Rolling forward", show=progress))
    step("publish", publish, archive.warehouse, fund)


def roll_pairs_forward(spread: Spread, archive: Archive, pairs: Iterable[tuple[Snapshot, Snapshot]]) -> None:
    """Each pair is drawn only a few ahead of the one being stored."""
    pairs, to_load = tee(pairs)
    jobs = (
        Job(f"roll forward to {closing.name}", (load_pair(archive, opening, closing),)) for opening, closing in to_load
    )
    for tables, (_, closing) in zip(spread(roll_forward, jobs), pairs, strict=True):
        store_roll_forward(archive.warehouse, closing, tables)
