"""Mending what is on record. None of these values a month: the next run does."""

from dataclasses import dataclass

from lifeval.flows.engines.steps import in_process
from lifeval.flows.reconciling import roll_forward_and_publish
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.mending.acknowledging import Acceptance, accept
from lifeval.tasks.mending.consequences import Consequences, store_mending
from lifeval.tasks.mending.erasing import Erasure, erase
from lifeval.tasks.mending.renaming import is_on_record, renamed, separated
from lifeval.tasks.mending.undoing import move_out, path_within, undone
from lifeval.tasks.run.comparing import compare
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.inputs import read_stored_inputs
from lifeval.tasks.warehouse.opening import rewrite, writing
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.snapshots import list_snapshots


@dataclass(frozen=True)
class Undoing:
    file: str
    moved_to: str | None
    consequences: Consequences | None
    """None if nothing stood that the file had said."""


@dataclass(frozen=True)
class Renaming:
    is_joined: bool
    consequences: Consequences | None
    """None if it was so already."""


def undo_file(fund: Fund, file: str, by: str) -> Undoing:
    """The file leaves first. If it stayed behind a kill, the next run would load it as new."""
    with writing(fund, "an undoing") as warehouse:
        stored = read_stored_inputs(warehouse)
        path = path_within(fund, file, stored)
        after, moved_to = undone(stored, path, by), move_out(fund, path)
        consequences = store_mending(warehouse, stored.mended(), after, must_be_sound=False) if after else None
    return Undoing(path, moved_to, consequences)


def rename(fund: Fund, about: str, old: str, new: str, by: str, *, take_back: bool = False) -> Renaming:
    with writing(fund, "a rename") as warehouse:
        stored = read_stored_inputs(warehouse)
        before = stored.mended()
        if take_back:
            after = separated(stored, about, old, new, by)
        else:
            after = renamed(stored, about, old, new, by, lambda: read_inbox(warehouse, fund, fund.settings()).inputs)
        is_joined = not take_back and after is not None and is_on_record(before, about, new)
        return Renaming(is_joined, store_mending(warehouse, before, after, must_be_sound=True) if after else None)


def erase_insured(fund: Fund, insured_id: str, by: str) -> Erasure:
    with writing(fund, "an erasure") as warehouse:
        erasure = erase(warehouse, fund, insured_id, by)
        roll_forward_and_publish(in_process, fund, Archive(warehouse))
        rewrite(warehouse)
    return erasure


def acknowledge(fund: Fund, acceptance: Acceptance) -> list[str]:
    """The inbox is read, since a run that was stopped stored none of it. None of it is stored here either."""
    settings = fund.settings()
    with writing(fund, "an acknowledgement") as warehouse:
        compared = compare(warehouse, stage_fund(fund, settings, read_inbox(warehouse, fund, settings)))
        messages = accept(warehouse, compared, acceptance)
        if list_snapshots(warehouse):
            publish(warehouse, fund)
    return messages
