"""A table of checked rows into a load."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS, LEDGERS, PREMIUMS, TRANSACTIONS, Kind
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.changes import as_statements, differing_rows, without_duplicates, yielding_to_corrections
from lifeval.tasks.intake.death_dates import month_in_name, month_in_title, with_reported_dates
from lifeval.tasks.intake.ineffective_rows import edited_keys, ineffective_rows
from lifeval.tasks.intake.payments import keyed_payments
from lifeval.tasks.intake.schedules import group_schedules, shortened_schedules, without_blanks
from lifeval.tasks.intake.state import FileRead, Intake, Reading
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs, statement_schema
from lifeval.tasks.records.ledgers import whole_ledgers
from lifeval.tasks.support.hashing import hash_frame
from lifeval.tasks.support.warnings import FundWarning


def add_load(intake: Intake, reading: Reading, table: Table) -> pl.DataFrame:
    """Returns all that the table says, changed or not: one row for each key."""
    kind, inputs, place = table.kind, intake.inputs, table.place
    columns = [name for name in kind.columns if name in table.rows.columns]
    rows = table.rows[["source_row", *columns, *({"doubt"} & {*table.rows.columns})]]
    rows = without_blanks(rows, [name for name in kind.key if name in columns and kind.columns[name].required])
    if rows.height < table.rows.height:
        intake.incomplete.add(kind.name)
    series, month, held = None, None, rows.clear()
    if kind is PREMIUMS:
        # So that the keys, which are half of a large file's memory, can be let go.
        table.rows = table.rows[["source_row"]]
        rows, series, problems = group_schedules(rows, place)
        intake.problems += problems
    if kind is LEDGERS:
        rows = whole_ledgers(rows)
    if kind is TRANSACTIONS:
        rows, problems = keyed_payments(rows, place)
        intake.problems += problems
    content_hash = hash_frame(rows.drop("source_row"))
    if kind is DEATHS:
        month = month_in_name(table.file, table.sheet) or month_in_title(table.nil_report)
        rows, held = _split_held(rows, month)
        rows, problems = with_reported_dates(rows, _known_deaths(inputs, reading), month, place)
        intake.problems += problems
    rows, problems = without_duplicates(rows, kind, place)
    intake.problems += problems

    said_before = _said_before(inputs, reading, table)
    statements = as_statements(rows, kind, inputs.last_load_id + 1, said_before, table.says_only_if_filled)
    if reading.has_new_bytes:
        intake.warnings += () if table.lacking else edited_keys(rows, said_before, kind, place)
    else:
        statements = yielding_to_corrections(statements, inputs.stated(kind), kind, reading.file, reading.first_load_id)
    if original := _original_of(inputs, reading, table, content_hash):
        _note_copy(intake, place, original, differing_rows(statements, inputs.standing(kind), kind, rows.columns))
        statements = statements.with_columns(pl.col("applied").list.head(0))
    if series is not None and table.is_sound:
        problems, warnings = shortened_schedules(statements, series, inputs, place, not reading.has_new_bytes)
        intake.problems += problems
        intake.warnings += warnings
    if held.height:
        kept = as_statements(held, kind, inputs.last_load_id + 1, statement_schema(kind).to_frame())
        statements = pl.concat([statements, kept.with_columns(pl.col("applied").list.head(0))])

    facts = {"sheet": table.sheet, "content_hash": content_hash, "columns": columns, "covers_month": month}
    append_load(intake, reading, kind, statements.sort("source_row", maintain_order=True), facts)
    if series is not None:
        _append_series(intake, series)
    news = statements.filter(pl.col("applied").list.len() > 0)
    intake.warnings += ineffective_rows(news, kind, columns, intake.inputs, place)
    read = FileRead(
        **asdict(reading.summaries[table.sheet]),
        file=table.file,
        sheet=table.sheet,
        kind=kind.name,
        rows=table.rows["source_row"].n_unique() if kind is DEATHS else table.rows.height,
        changed_rows=news.height,
    )
    intake.files.append(read)
    return rows


def append_load(
    intake: Intake, reading: Reading, kind: Kind, statements: pl.DataFrame, facts: Mapping[str, object]
) -> None:
    intake.inputs = intake.inputs.with_load(
        kind.name,
        statements,
        path=reading.file,
        reading=reading.number,
        file_hash=reading.file_hash,
        read_with=reading.read_with,
        matched_with=reading.matched_with,
        unused_columns=json.dumps(reading.unused) if reading.unused else None,
        **facts,
    )


def _append_series(intake: Intake, series: pl.DataFrame) -> None:
    inputs = intake.inputs
    is_new = pl.col("series_id").is_first_distinct() & ~pl.col("series_id").is_in(inputs.series["series_id"].implode())
    # A filter copies every list that it keeps, so a few repeats only lose their names.
    is_mostly_new = series.select(2 * is_new.sum() > pl.len()).item()
    new = series.with_columns(pl.when(is_new).then("series_id")) if is_mostly_new else series.filter(is_new)
    intake.new_series.append(new)
    all_series = pl.concat([inputs.series, new[inputs.series.columns]])
    intake.inputs = replace(inputs, series=all_series)


def _split_held(rows: pl.DataFrame, month: int | None) -> tuple[pl.DataFrame, pl.DataFrame]:
    if "doubt" not in rows.columns:
        return rows, rows.clear()
    held = rows.filter(pl.col("doubt").is_not_null())
    # A held row changes nothing, so it needs no date that would order it among the others.
    held, _ = with_reported_dates(held, statement_schema(DEATHS).to_frame(), month, "")
    return rows.filter(pl.col("doubt").is_null()).drop("doubt"), held


def _known_deaths(inputs: Inputs, reading: Reading) -> pl.DataFrame:
    """Without what the file itself was taken to say under other settings."""
    known = inputs.standing(DEATHS)
    if reading.has_new_settings and not reading.has_new_bytes:
        return known.join(reading.earlier, on="load_id", how="anti")
    return known


def _said_before(inputs: Inputs, reading: Reading, table: Table) -> pl.DataFrame:
    """By this sheet, or by sheets of the file that have gone, since it may be one of them renamed."""
    if reading.file not in inputs.loads["path"]:
        return statement_schema(table.kind).to_frame()
    others = [sheet for sheet in reading.summaries if sheet not in (table.sheet, None)]
    is_other = pl.col("sheet").is_in(pl.Series(others, dtype=pl.String).implode()).fill_null(False)
    return inputs.stated(table.kind).filter(~is_other, path=reading.file)


def _original_of(inputs: Inputs, reading: Reading, table: Table, content_hash: str) -> str | None:
    """The earlier file that a new one is a copy of. A path that was loaded before is an edit instead."""
    if reading.earlier.height or (content_hash not in inputs.loads["content_hash"] and inputs.mendings.is_empty()):
        return None
    # The same bytes give other rows after a rename or an erasure.
    same_bytes = (pl.col("file_hash") == reading.file_hash) & pl.col("sheet").eq_missing(table.sheet)
    same_rows = (pl.col("content_hash") == content_hash) | (same_bytes & (inputs.mendings.height > 0))
    alike = inputs.loads.filter(pl.col("path") != reading.file, same_rows, kind=table.kind.name)
    return next(iter(alike["path"]), None)


def _note_copy(intake: Intake, place: str, original: str, differing: int) -> None:
    if differing:
        message = (
            f"It has the same rows as {original}, loaded before, so it changed nothing, although {differing} "
            "of them differ from what now stands. To bring those back, send them in a file of their own."
        )
        intake.warnings.append(FundWarning(Code.COPY_NOT_APPLIED, place, message))
