"""Policies in force that are missing from what is plainly a list of them all."""

from collections.abc import Iterator, Mapping

import polars as pl

from lifeval.schemas.inputs.kinds import POLICIES
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Comparison
from lifeval.tasks.records.doubts import doubts_for
from lifeval.tasks.records.in_force import still_held

_FULL, _LEAST_LISTED = 0.75, 3


def missing_from_lists(
    comparison: Comparison, listed: Mapping[str, set[str]], open_doubts: pl.DataFrame
) -> Iterator[pl.DataFrame]:
    """`listed` has the policies in each file that was just read. Lists that come together make up for each other."""
    if not listed or comparison.is_of_a_new_fund:
        return
    loads = dict(comparison.after.loads.filter(kind=POLICIES.name).select("path", "load_id").iter_rows())
    missed = open_doubts.filter(code=Code.POLICY_NOT_LISTED).select("subject")
    held = set(still_held(comparison.records.policies, comparison.records.deaths)) - set(comparison.new_policies)
    in_any = set().union(*listed.values())
    for path, ids in listed.items():
        back = missed.filter(pl.col("subject").is_in(list(ids))).with_columns(load_id=loads[path])
        yield doubts_for(back, Code.POLICY_NOT_LISTED, "policy", "subject", None)
        if (count := len(held & ids)) < max(_FULL * len(held), _LEAST_LISTED):
            continue
        missing = held - in_any
        if path in comparison.before.loads["path"]:
            # A file that is edited need not take in what other files have brought since.
            missing &= set(comparison.before.stated(POLICIES).filter(path=path)["policy_id"])
        rows = pl.DataFrame({"subject": sorted(missing)}, {"subject": pl.String}).join(missed, on="subject", how="anti")
        message = (
            f"It is valued as in force, and is missing from {path}, which lists {count:,} of the {len(held):,} "
            "that are. A row that closes it, or a later list that has it, settles this."
        )
        yield doubts_for(rows.with_columns(load_id=loads[path]), Code.POLICY_NOT_LISTED, "policy", "subject", message)
