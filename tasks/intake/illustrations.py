"""Tying ledgers to their illustrations."""

from collections.abc import Iterator

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import ILLUSTRATIONS, LEDGERS
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.derived import KEY, in_use
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.problems import problems_in


def date_ledgers(table: Table, intake: Intake) -> None:
    """With no as_of, a ledger is of the illustration in its file, or else that came with it, or the only one."""
    if table.kind is not LEDGERS or "as_of" in table.rows.columns:
        return
    stated = intake.inputs.stated(ILLUSTRATIONS)
    nearness = 2 * (pl.col("path") == table.file) + (pl.col("load_id") > intake.stored.last_load_id)
    dates = (
        stated.filter(nearness == nearness.max().over("policy_id"))
        .group_by("policy_id")
        .agg(pl.first("as_of"), count=pl.col("as_of").n_unique())
    )
    rows = table.rows.join(dates, on="policy_id", how="left", maintain_order="left")
    unsure = rows.filter(pl.col("count") > 1).unique("policy_id", keep="first", maintain_order=True)
    intake.problems += problems_in(
        unsure, "as_of", "is needed, since the policy has several illustrations", table.place
    )
    table.rows = rows.drop("count")


def unmatched(inputs: Inputs, records: Records) -> Iterator[Problem]:
    illustrations, ledgers = inputs.standing(ILLUSTRATIONS), inputs.standing(LEDGERS)
    if illustrations.is_empty() and ledgers.is_empty():
        return
    known = pl.concat([records.policies["policy_id"], records.void_policies["policy_id"]]).implode()
    yield from problems_in(
        illustrations.filter(~pl.col("policy_id").is_in(known)), "policy_id", "no policy has this id"
    )
    dated = pl.format("the as_of {}", "as_of").fill_null("no as_of")
    for rows, others, lacking in ((in_use(inputs), ledgers, "ledger"), (ledgers, illustrations, "illustration")):
        cause = pl.format(f"policy {{}} has no {lacking} with {{}}", "policy_id", dated)
        yield from problems_in(rows.join(others, on=KEY, how="anti", nulls_equal=True), "policy_id", cause)
