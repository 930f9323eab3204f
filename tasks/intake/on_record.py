"""Rows that give only an id and what has changed, and leave the rest to what is on record."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, POLICIES
from lifeval.tasks.intake.matching import Lives, Person
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.reading.headers.names import FINDERS, NAMES
from lifeval.tasks.reading.tables import WHOLE_POLICY, Table
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.problems import MAX_PROBLEMS, first_few

Row = dict[str, Any]


def is_by_policy(table: Table) -> bool:
    return table.kind is INSUREDS and "policy_id" in table.rows.columns


def require_records(table: Table, reading: Reading, waiting: Iterable[Table], intake: Intake) -> None:
    """A new record needs the columns that the header lacks, unless one of the `waiting` tables has it whole."""
    kind, key = table.kind, table.kind.key[0]
    if not table.lacking or kind not in (INSUREDS, POLICIES) or is_by_policy(table):
        return
    if table.is_from_tape and kind is INSUREDS:
        return
    stated = intake.inputs.stated(kind)
    if reading.has_new_settings:
        # What these very bytes were taken to say before is about to be withdrawn.
        stated = stated.join(reading.earlier.filter(file_hash=reading.file_hash), on="load_id", how="anti")
    required = [name for name, column in kind.columns.items() if column.required]
    whole = [each.rows[key] for each in waiting if each.kind is kind and not each.lacking and each.rows.height]
    is_new = ~table.rows[key].is_in(pl.concat([stated.drop_nulls(required)[key], *whole]).implode()).fill_null(True)
    if is_new.any():
        rows = first_few(table.rows["source_row"].filter(is_new).to_list(), 3)
        why = f"It is needed because row {rows} has a {key} that is not on record"
        intake.problems += [replace(each, cause=f"{each.cause}. {why}") for each in table.lacking]
        intake.incomplete.add(kind.name)
        table.rows = table.rows.filter(~is_new)


def on_first_rows(table: Table, inputs: Inputs) -> None:
    """A change from before a policy's first row is a change to that row, since nothing earlier could fill it in."""
    rows = table.rows
    if table.kind is not POLICIES:
        return
    is_partial = pl.any_horizontal(pl.col(name).is_null() if name in rows else pl.lit(True) for name in WHOLE_POLICY)
    if not rows.select(is_partial.any()).item():
        return
    firsts = inputs.standing(POLICIES).drop_nulls(WHOLE_POLICY).unique("policy_id", keep="first").drop_nulls("as_of")
    first = rows["policy_id"].replace_strict(firsts["policy_id"], firsts["as_of"], default=None, return_dtype=pl.Date)
    if first.count():
        table.rows = rows.with_columns(
            as_of=pl.max_horizontal(pl.when(is_partial).then(first), *({"as_of"} & {*rows.columns}))
        )


def find_lives(table: Table, intake: Intake) -> None:
    """Give an insured_id to rows that name their life as a death report may. A doubt is a problem."""
    columns = table.rows.columns
    is_report = table.kind is LE_REPORTS and bool(set(FINDERS).intersection(columns))
    if table.is_from_tape or not (is_report or is_by_policy(table) or (table.kind is DEATHS and "life" in columns)):
        return
    lives = Lives(intake.inputs)
    policies = (
        intake.inputs.standing(POLICIES).drop_nulls("insured_id").select("policy_id", "insured_id", "insured2_id")
    )
    insured = {policy_id: ids for policy_id, *ids in policies.iter_rows()}
    ids, problems = [], []
    for row in table.rows.iter_rows(named=True):
        found = _life_of(row, table, lives, insured)
        ids.append(found if isinstance(found, str) else None)
        problems += [found] if isinstance(found, Problem) else []
    if problems:
        if not ({INSUREDS.name, POLICIES.name} & intake.incomplete and intake.problems):
            intake.problems += problems[:MAX_PROBLEMS]
        intake.incomplete.add(table.kind.name)
    finders = ("policy_id", *NAMES) if table.kind is INSUREDS else FINDERS
    rows = table.rows.with_columns(insured_id=pl.Series(ids, dtype=pl.String))
    table.rows = rows.drop_nulls("insured_id").drop(*finders, "life", strict=False)


def _life_of(row: Row, table: Table, lives: Lives, insured: dict[str, list[str | None]]) -> str | Problem:
    def problem(column: str, cause: str) -> Problem:
        return Problem(cause, table.place, row["source_row"], column, row.get(column))

    policy_id = row.get("policy_id")
    if policy_id and policy_id not in insured:
        advice = ". A new insured needs an insured_id" if table.kind is INSUREDS else ""
        return problem("policy_id", f"no policy has this id{advice}")
    if policy_id and "life" in row and not row.get("insured_id"):
        row = row | {"insured_id": insured[policy_id][row["life"] - 1]}
        if not row["insured_id"]:
            return problem("policy_id", "this policy has no second insured on record")
    is_plain = policy_id and (row.get("insured_id") or row.get("last_name") or not insured[policy_id][1])
    # In a table of insureds the birth date and sex may be the very things that are being corrected.
    person = Person.of(row | {"birth_date": None, "sex": None} if table.kind is INSUREDS and is_plain else row)
    match = lives.match(person, policy_id)
    if match.certain:
        return match.certain
    doubts = first_few([f"{insured_id} {doubt}" for insured_id, doubt in match.doubts.items()], 3)
    cause = f"it is not certain whose this row is: {doubts}" if doubts else "this row is of no insured on record"
    return problem("insured_id", f"{cause}. Give the insured_id, or the policy and the name as they are on record")
