"""What a sheet of policies says that the records, once it is loaded, do not bear out."""

import re
from collections.abc import Iterator

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import ILLUSTRATIONS, POLICIES, PREMIUMS
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.in_force import still_held
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.policy_rows import policy_rows
from lifeval.tasks.records.standing import death_rows
from lifeval.tasks.records.trades import REINSTATED
from lifeval.tasks.support.problems import first_few, problems_in
from lifeval.tasks.support.warnings import FundWarning

_CLOSED = re.compile(
    r"(?i)\b(?:lapse[ds]|surrender(?:ed|s)|sold|terminat(?:ed|ions)|matured|rescinded|expired|cancell?ed|disposals"
    r"|closed(?! (?:block|end|book))|inactive)\b"
)
_NOT_ONLY = re.compile(
    r"(?i)\b(?:ex(?:cl\w*|cept)|incl\w*|without|no[nt]?|in[ -]?force|active|be sold|sold (?:by|as))\b"
)


def still_open(table: Table, rows: pl.DataFrame, inputs: Inputs) -> Iterator[FundWarning]:
    """A sheet named `Lapsed` closes nothing, since a closing needs its day."""
    said = [found[0] for line in table.headings if not _NOT_ONLY.search(line) and (found := _CLOSED.search(line))]
    if not said:
        return
    listed = _in_force(rows.filter(~pl.col("is_open")) if "is_open" in rows.columns else rows, inputs)
    if listed.height:
        message = (
            f"Its name or title says {said[0].lower()!r}, which closes nothing. These policies stay in force: "
            f"{first_few(listed['policy_id'].to_list())}. Give each its closed_reason and closed_date, or its death."
        )
        yield FundWarning(Code.NOTE_NOT_APPLIED, table.place, message)


def still_closed(table: Table, inputs: Inputs) -> Iterator[FundWarning]:
    """`inputs` has the table loaded."""
    if "is_open" not in table.rows.columns or not table.rows["is_open"].any():
        return
    last = inputs.standing(POLICIES).drop_nulls("closed_reason").unique("policy_id", keep="last")
    closed = last.filter(pl.col("closed_reason") != REINSTATED)
    listed = table.rows.filter("is_open").join(closed, on="policy_id", how="semi", maintain_order="left")
    if listed.height:
        message = (
            f"It lists as in force policies that are closed on record, and they stay closed: "
            f"{first_few(listed['policy_id'].to_list())}. To bring one back, send a dated row that says reinstated."
        )
        yield FundWarning(Code.STAYS_CLOSED, table.place, message)


def premiums_not_read(table: Table, rows: pl.DataFrame, inputs: Inputs) -> list[Problem]:
    """Policies that cannot be valued, for want of the premium in a column that was not read."""
    if not table.unread_premium:
        return []
    given = [inputs.standing(POLICIES).drop_nulls("annual_premium"), *map(inputs.standing, (PREMIUMS, ILLUSTRATIONS))]
    known = pl.concat(each["policy_id"] for each in given)
    lacking = _in_force(rows, inputs).filter(~pl.col("policy_id").is_in(known.implode()))
    cause = (
        "was not read, since its header does not say that it is a year's premium, and the policy has no other. "
        'If it is, set the header to "annual_premium" under [columns]. If it is an instalment, add an Annual Premium'
    )
    return problems_in(lacking.select("source_row"), table.unread_premium, cause, table.place)


def _in_force(rows: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    return rows.filter(pl.col("policy_id").is_in(still_held(policy_rows(inputs), death_rows(inputs)).implode()))
