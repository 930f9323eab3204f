"""The Death Master File's records into death reports on the fund's lives."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.death_reports import Row, death_frame, matched_rows
from lifeval.tasks.intake.inbox import InboxFile
from lifeval.tasks.intake.matching import Lives, Match, Person
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.reading.formats.master_file import master_records
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.support.warnings import FundWarning

_SOURCE = "DMF"
_MID_MONTH = 15


def master_file_deaths(file: InboxFile, lives: Lives, intake: Intake) -> Table:
    """The records that may be of the fund's lives. No other is kept, in any form."""
    reported = intake.inputs.standing(DEATHS).filter(source=_SOURCE).select("insured_id", "death_date")
    dates: dict[str | None, date] = dict(reported.iter_rows())
    last_by_number: dict[str, list[Row]] = {}
    for record in _possible_records(file, lives, intake):
        match = lives.match(Person.of(record), among_everybody=True)
        day = _death_date(record)
        row = {"source_row": record["source_row"], "source": _SOURCE, "status": "confirmed"}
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
        last_by_number[record["ssn"]] = matched_rows(row | {"death_date": day}, match)
    if unmatchable := lives.frame.filter(pl.col("ssn").is_null(), pl.col("last_name").is_null()).height:
        message = f"{unmatchable:,} insureds have neither a number nor a name on record, so it cannot report them."
        intake.warnings.append(FundWarning(Code.LIVES_NOT_SEARCHED, file.name, message))
    rows = death_frame([row for rows in last_by_number.values() for row in rows], ["death_date", "status", "source"])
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
