"""Giving a policy, an insured or an underwriter another name, which joins it to any that has that name."""

from collections.abc import Callable, Iterator

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.schemas.inputs.kinds import INSUREDS, LE_REPORTS, POLICIES
from lifeval.schemas.text import printable
from lifeval.tasks.intake.matching import Person
from lifeval.tasks.intake.other_people import signs_of_another
from lifeval.tasks.mending.recording import with_mending
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import NAMED_IN, Action, standing_renames

_KINDS = {"policy": POLICIES, "insured": INSUREDS, "underwriter": LE_REPORTS}


def is_on_record(inputs: Inputs, about: str, name: str) -> bool:
    return name in inputs.stated(_KINDS[about])[NAMED_IN[about][0]]


def renamed(stored: Inputs, about: str, old: str, new: str, by: str, with_inbox: Callable[[], Inputs]) -> Inputs | None:
    """None if it has that name already. It may be only in the inbox, since a run that was stopped stores nothing."""
    inputs = stored.mended()
    if not is_on_record(inputs, about, inputs.names.current(about, old)):
        inputs = with_inbox()
    if not new or new != new.strip() or new != printable(new):
        raise InputError("the new name must not be blank, have control characters, or begin or end with a space")
    current, taken = inputs.names.current(about, old), inputs.names.current(about, new)
    if not is_on_record(inputs, about, current):
        raise InputError(f"no {about} on record, or in the inbox, is called {old}")
    if current == new:
        return None
    if current != old:
        raise InputError(f"{about} {old} is now called {current}: rename that")
    if taken not in (new, old):
        raise InputError(f"{new} is an old name of {about} {taken}, and still stands for it in files. Choose another")
    if is_on_record(inputs, about, new):
        _require_the_same_people(inputs, about, old, new)
    return with_mending(stored, Action.RENAME, about, old, by, new_name=new)


def separated(stored: Inputs, about: str, old: str, new: str, by: str) -> Inputs | None:
    """With a rename that joined two taken back. What was loaded since stays with `new`."""
    if (about, old, new) not in standing_renames(stored.mendings):
        if stored.mendings.filter(action=Action.SEPARATE, about=about, subject=old, new_name=new).height:
            return None
        raise InputError(f"{about} {old} was not renamed to {new}")
    at = stored.mendings.filter(action=Action.RENAME, about=about, subject=old, new_name=new)["load_id"][-1]
    if is_on_record(stored.up_to(at - 1).mended(), about, new):
        return with_mending(stored, Action.SEPARATE, about, old, by, new_name=new)
    return renamed(stored, about, new, old, by, stored.mended)


def _require_the_same_people(inputs: Inputs, about: str, old: str, new: str) -> None:
    if about == "underwriter":
        return
    firsts, seconds = (list(_people(inputs, about, name)) for name in (old, new))
    if firsts and seconds and all(signs_of_another(one, other) for one in firsts for other in seconds):
        signs = " and ".join(signs_of_another(firsts[0], seconds[0]))
        raise InputError(f"{about} {new} is on record, and cannot be joined to {old}: the insureds' {signs} differ")


def _people(inputs: Inputs, about: str, name: str) -> Iterator[Person]:
    ids = [name]
    if about == "policy":
        ids = (
            inputs.standing(POLICIES)
            .filter(policy_id=name)
            .unpivot(NAMED_IN["insured"])["value"]
            .drop_nulls()
            .to_list()
        )
    return map(Person.of, inputs.standing(INSUREDS).filter(pl.col("insured_id").is_in(ids)).iter_rows(named=True))
