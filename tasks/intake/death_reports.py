"""Death reports that name the person some other way, into rows with an insured_id or held with a `doubt`."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, POLICIES
from lifeval.schemas.settings.reading import InputSettings
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.change_codes import is_deletion, with_changes
from lifeval.tasks.intake.identifiers import lost_zeros
from lifeval.tasks.intake.inbox import InboxFile
from lifeval.tasks.intake.matching import Lives, Match, Person
from lifeval.tasks.intake.objections import dead_before, with_objections
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.reading.formats.master_file import master_records
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import statement_schema
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import FundWarning

MASTER_FILE_SOURCE = "DMF"
_IDENTIFYING = ("policy_id", "ssn", "first_name", "last_name", "birth_date", "sex", "suffix", "title", "change")
_CHECKING = ("decedent", "age_at_death")
_CANNOT_TELL = "it matches nobody, but some insureds have no such name or number on record to compare it with"
_MID_MONTH = 15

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
            kept += _outcomes(row | {"status": "retracted"}, with_objections(match, row, objection, lives))
        elif match.certain and not _retracts(row):
            kept += _outcomes(row, with_objections(match, row, objection, lives))
        elif match.certain or match.doubts:
            kept += _outcomes(row, match)
        elif lives.rules_out(person):
            strangers.append(row["source_row"])
        else:
            kept += _outcomes(row, Match(None, {"": _CANNOT_TELL}))
    if strangers:
        message = f"{len(strangers):,} of its deaths are of nobody in the fund: row {first_few(strangers)}."
        intake.warnings.append(FundWarning(Code.DEATHS_OF_STRANGERS, table.place, message))
    columns = table.rows.columns
    if "status" not in columns and any("status" in row for row in kept):
        kept, columns = [{"status": "confirmed"} | row for row in kept], [*columns, "status"]
    if "change" in columns:
        kept, columns = with_changes(kept, table.rows["change"], intake.inputs), [*columns, "status"]
    table.rows = _frame(kept, columns)
    return True


def master_file_deaths(file: InboxFile, lives: Lives, intake: Intake) -> Table:
    """The records that may be of the fund's lives. No other is kept, in any form."""
    reported = intake.inputs.standing(DEATHS).filter(source=MASTER_FILE_SOURCE).select("insured_id", "death_date")
    dates: dict[str | None, date] = dict(reported.iter_rows())
    last_by_number: dict[str, list[Row]] = {}
    for record in _possible_records(file, lives, intake):
        match = lives.match(Person.of(record), among_everybody=True)
        day = _death_date(record)
        row = {"source_row": record["source_row"], "source": MASTER_FILE_SOURCE, "status": "confirmed"}
        if record["change"] == "D":
            # A delete is of the number's record, whatever else it says, and often it says nothing.
            match = lives.match(replace(Person.of({}), ssn=record["ssn"]), among_everybody=True)
            day = dates.get(match.certain, day)
            row["status"] = "retracted"
            if not match.certain or day is None:
                last_by_number.pop(record["ssn"], None)
                continue
        elif day is None:
            unsure = dict.fromkeys(
                [match.certain] if match.certain else match.doubts, "the date of death is incomplete"
            )
            match, day = Match(None, unsure), date(max(min(record["death_year"] or 0, 2199), 1900), 1, 1)
        last_by_number[record["ssn"]] = _outcomes(row | {"death_date": day}, match)
    if unmatchable := lives.frame.filter(pl.col("ssn").is_null(), pl.col("last_name").is_null()).height:
        message = f"{unmatchable:,} insureds have neither a number nor a name on record, so it cannot report them."
        intake.warnings.append(FundWarning(Code.LIVES_NOT_SEARCHED, file.name, message))
    rows = _frame([row for rows in last_by_number.values() for row in rows], ["death_date", "status", "source"])
    return Table(DEATHS, file.name, None, rows.sort("source_row", maintain_order=True))


def _possible_records(file: InboxFile, lives: Lives, intake: Intake) -> Iterator[Row]:
    """Those with a life's number, its last name and two parts of its birth date, or its first name and all three."""
    numbers = lives.frame["ssn"].drop_nulls()
    pairs = (("birth_year", "birth_month"), ("birth_year", "birth_day"), ("birth_month", "birth_day"))
    births = [
        (surname, year, *order)
        for life in lives.people.values()
        for year, month, day in [life.birth]
        for surname in life.surnames
        for order in ((month, day), (day, month))
    ]
    schema = {"surname": pl.String, **dict.fromkeys(("birth_year", "birth_month", "birth_day"), pl.Int32)}
    named = pl.DataFrame(births, schema, orient="row")
    given = pl.DataFrame(
        [(life.given, *life.birth) for life in lives.people.values() if life.given and not life.ssn],
        schema,
        orient="row",
    ).rename({"surname": "first_name"})
    letters = pl.col("last_name").str.to_uppercase().str.replace_all("[^A-Z -]", "")
    surnames = (letters.str.replace_all("[ -]", ""), letters.str.extract("([A-Z]+)$"))
    for records in master_records(file.path, file.name):
        hashes = intake.ssn_key.hashed(records["ssn"]) if len(numbers) else records["ssn"].clear(records.height)
        found = [records["source_row"].filter(hashes.is_in(numbers.implode()))]
        found.append(records.join(given, on=given.columns, how="semi")["source_row"])
        for surname in surnames:
            alike = records.with_columns(surname=surname).join(named, on="surname", how="semi")
            found += [alike.join(named, on=["surname", *pair], how="semi")["source_row"] for pair in pairs]
        possible = records.filter(pl.col("source_row").is_in(pl.concat(found).implode()))
        yield from possible.with_columns(intake.ssn_key.hashed(possible["ssn"])).iter_rows(named=True)


def _death_date(record: Row) -> date | None:
    """Values move by whole months, so a day of 00 does no harm."""
    try:
        return date(record["death_year"], record["death_month"], record["death_day"] or _MID_MONTH)
    except (TypeError, ValueError):
        return None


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


def _outcomes(row: Row, match: Match) -> list[Row]:
    doubts = {match.certain: None} if match.certain else match.doubts
    return [row | {"insured_id": insured_id, "doubt": doubt} for insured_id, doubt in doubts.items()]


def _frame(rows: list[Row], columns: list[str]) -> pl.DataFrame:
    wanted = {"source_row", "insured_id", "doubt", *columns}
    return pl.DataFrame(rows, {name: dtype for name, dtype in statement_schema(DEATHS).items() if name in wanted})
