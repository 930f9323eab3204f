"""Storing an undoing or a rename, and what follows from it."""

from dataclasses import dataclass, field
from functools import partial

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Comparison
from lifeval.tasks.changes.table import change_table
from lifeval.tasks.changes.twins import twins_by_joining
from lifeval.tasks.changes.unlikely import unlikely_changes
from lifeval.tasks.deriving.derive import with_schedules_derived
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.intake.illustrations import unmatched
from lifeval.tasks.intake.validate import record_problems
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import Records
from lifeval.tasks.run.comparing import past_basis
from lifeval.tasks.run.wrong_months import approved_month_doubts, by_approval, months_reached
from lifeval.tasks.valuation.curves import unfitted_reports
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import store_inputs
from lifeval.tasks.warehouse.snapshots import list_snapshots


@dataclass(frozen=True)
class Consequences:
    changes: list[dict[str, object]] = field(default_factory=list)
    """As in `input_changes`, on the latest month valued."""
    wrong_months: dict[str, str] = field(default_factory=dict)
    """Each with whether it is approved."""
    problems: list[Problem] = field(default_factory=list)
    """What will stop the next run: rows of other files that rested on what is gone."""


def store_mending(warehouse: Database, before: Inputs, after: Inputs, *, must_be_sound: bool) -> Consequences:
    """`before` is mended."""
    snapshots, archive, records = list_snapshots(warehouse), Archive(warehouse), Records.of(after)
    if not snapshots:
        with warehouse.transaction():
            store_inputs(warehouse, after, [])
        return Consequences()
    assumptions = archive.assumptions(snapshots[-1]).renamed(after.names)
    check = partial(unfitted_reports, assumptions=assumptions)
    problems = record_problems(records, check)
    if must_be_sound and (new := set(problems) - set(record_problems(Records.of(before, records.series), check))):
        raise InputError(new)
    series: list[pl.DataFrame] = []
    if not (problems := problems or list(unmatched(after, records))):
        try:
            after, records, series = with_schedules_derived(after, records, assumptions)
        except InputError as error:
            problems = error.problems
    # Under their own names, two that are joined show as one removed, with its value.
    is_the_same = after.count_of_named == before.count_of_named
    comparison = Comparison.of(before, after, records) if is_the_same else Comparison(before, after, records)
    basis = past_basis(archive, snapshots, assumptions)
    assert basis is not None
    changes = change_table(comparison, basis).filter(pl.col("kind") != pl.lit(after.mendings["about"][-1]))
    reached = {} if problems else months_reached(comparison, snapshots)
    doubts = list(approved_month_doubts(reached, comparison))
    if must_be_sound and not is_the_same and after.mendings["about"][-1] == "insured":
        found = [twins_by_joining(comparison), *unlikely_changes(comparison, after.doubts.clear(), None)]
        own = pl.concat(found).filter(pl.col("code").is_in([Code.POSSIBLE_DUPLICATE, Code.IDENTITY_CHANGED]))
        # Every policy of the one life has moved to the other, as was meant.
        is_meant = (pl.col("code") == Code.IDENTITY_CHANGED) & (pl.col("about") == "policy")
        doubts.append(own.filter(~is_meant).with_columns(load_id=pl.lit(after.last_load_id, pl.Int64)))
    with warehouse.transaction():
        store_inputs(warehouse, after.with_doubts(doubts), series)
    wrong = by_approval(each for each, is_wrong in reached.items() if is_wrong)
    return Consequences(changes.to_dicts(), wrong, problems)
