"""Death reports that name the person some other way, into rows with an insured_id or held with a `doubt`."""

from typing import Any

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, POLICIES
from lifeval.schemas.settings.reading import InputSettings
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.change_codes import is_deletion, with_changes
from lifeval.tasks.intake.identifiers import lost_zeros
from lifeval.tasks.intake.matching import Lives, Match, Person
from lifeval.tasks.intake.objections import dead_before, with_objections
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import statement_schema
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import FundWarning

_IDENTIFYING = ("policy_id", "ssn", "first_name", "last_name", "birth_date", "sex", "suffix", "title", "change")
_CHECKING = ("decedent", "age_at_death")
_CANNOT_TELL = "it matches nobody, but some insureds have no such name or number on record to compare it with"

Row = dict[str, Any]


def identify_deaths(table: Table, lives: Lives, reading: Reading, intake: Intake, settings: InputSettings) -> bool:
    """Returns whether the outcome depends on the fund's lives. Only the fund's own columns are left in the rows."""
    if not settings.zeros_kept:
        intake.problems += lost_zeros(table, intake.inputs)
    if not table.objections and not {*_IDENTIFYING, *_CHECKING}.intersection(table.rows.columns):
        return False
    kept, strangers = [], []
    dead = dead_before(reading, intake) if table.objections else set()
    for row in table.rows.iter_rows(named=True):
        person, policy_id = Person.of(row), row.get("policy_id")
        if fault := _fault(person, policy_id, lives):
            column, cause = fault
            if not {INSUREDS.name, POLICIES.name} & intake.incomplete:
                intake.problems.append(Problem(cause, table.place, row["source_row"], column, row.get(column)))
            intake.incomplete.add(DEATHS.name)
            continue
        match = lives.match(person, policy_id)
        objection = table.objections.get(row["source_row"])
        if objection and objection.is_denial and match.certain in dead and not _retracts(row):
            kept += matched_rows(row | {"status": "retracted"}, with_objections(match, row, objection, lives))
        elif match.certain and not _retracts(row):
            kept += matched_rows(row, with_objections(match, row, objection, lives))
        elif match.certain or match.doubts:
            kept += matched_rows(row, match)
        elif lives.rules_out(person):
            strangers.append(row["source_row"])
        else:
            kept += matched_rows(row, Match(None, {"": _CANNOT_TELL}))
    if strangers:
        message = f"{len(strangers):,} of its deaths are of nobody in the fund: row {first_few(strangers)}."
        intake.warnings.append(FundWarning(Code.DEATHS_OF_STRANGERS, table.place, message))
    columns = table.rows.columns
    if "status" not in columns and any("status" in row for row in kept):
        kept, columns = [{"status": "confirmed"} | row for row in kept], [*columns, "status"]
    if "change" in columns:
        kept, columns = with_changes(kept, table.rows["change"], intake.inputs), [*columns, "status"]
    table.rows = death_frame(kept, columns)
    return True


def _fault(person: Person, policy_id: str | None, lives: Lives) -> tuple[str, str] | None:
    if person.insured_id and person.insured_id not in lives.people:
        return "insured_id", "no insured has this id"
    if policy_id and policy_id not in lives.of_policy:
        return "policy_id", "no policy has this id"
    if not (person.insured_id or policy_id or person.ssn or person.surnames):
        return "insured_id", "the row names nobody: it needs an insured_id, a policy_id, an ssn or a name"
    return None


def _retracts(row: Row) -> bool:
    return row.get("status") == "retracted" or is_deletion(row.get("change"))


def matched_rows(row: Row, match: Match) -> list[Row]:
    """One for the life that it is certain to be of, or else one for each candidate."""
    doubts = {match.certain: None} if match.certain else match.doubts
    return [row | {"insured_id": insured_id, "doubt": doubt} for insured_id, doubt in doubts.items()]


def death_frame(rows: list[Row], columns: list[str]) -> pl.DataFrame:
    wanted = {"source_row", "insured_id", "doubt", *columns}
    return pl.DataFrame(rows, {name: dtype for name, dtype in statement_schema(DEATHS).items() if name in wanted})
