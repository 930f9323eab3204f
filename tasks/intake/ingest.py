"""Read what is new in the inbox. Nothing is stored here: a run commits its inputs with its snapshot."""

import hashlib
from dataclasses import dataclass, field

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs import DEATHS, PREMIUMS, Kind
from lifeval.schemas.settings import Settings
from lifeval.tasks.fund import Fund
from lifeval.tasks.hashing import hash_frame
from lifeval.tasks.inputs import LOAD_SCHEMA, Inputs
from lifeval.tasks.intake.changes import as_statements, differing_rows, without_duplicates
from lifeval.tasks.intake.death_dates import month_in_name, with_reported_dates
from lifeval.tasks.intake.inbox import InboxFile, list_inbox
from lifeval.tasks.intake.schedules import group_schedules, shortened_schedules
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.notices import Notice
from lifeval.tasks.reading import read_table


@dataclass(frozen=True)
class FileRead:
    file: str
    kind: str
    rows: int
    changed_rows: int
    """For premiums, whole schedules."""
    ignored_columns: list[str]


@dataclass
class Intake:
    """The stored inputs, followed by the loads that the inbox would add."""

    inputs: Inputs
    ssn_key: SsnKey
    new_series: list[pl.DataFrame] = field(default_factory=list)
    files: list[FileRead] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    incomplete: set[str] = field(default_factory=set)
    """Kinds with rows that could not be read, so that a record which seems missing may not be."""


def ingest(fund: Fund, settings: Settings, stored: Inputs, ssn_check: str | None) -> Intake:
    """Read each file that differs from its last load. Problems are collected, for `validate` to raise."""
    files, problems = list_inbox(fund)
    intake = Intake(stored, SsnKey.of(fund, ssn_check), problems=problems)
    last_loads = {path: rest for path, *rest in stored.loads.select("path", "file_hash", "read_with").iter_rows()}
    for file in files:
        try:
            with file.path.open("rb") as stream:
                if last_loads.get(file.name) == [
                    hashlib.file_digest(stream, "sha256").hexdigest(),
                    settings.for_reading,
                ]:
                    continue
            _load(intake, file, file.path.read_bytes(), settings)
        except (InputError, OSError) as error:
            unopened = [Problem(f"cannot be opened: {getattr(error, 'strerror', '')}", file.name)]
            intake.problems += error.problems if isinstance(error, InputError) else unopened
            intake.incomplete.add(file.kind.name)
    return intake


def _load(intake: Intake, file: InboxFile, content: bytes, settings: Settings) -> None:
    kind, inputs = file.kind, intake.inputs
    table = read_table(content, file.name, kind)
    intake.problems += table.problems
    rows = table.rows.drop_nulls([name for name in kind.key if kind.columns[name].required])
    if rows.height < table.rows.height:
        intake.incomplete.add(kind.name)
    if "ssn" in rows.columns:
        rows = rows.with_columns(intake.ssn_key.hashed(rows["ssn"]))
    series = None
    if kind is PREMIUMS:
        rows, series, problems = group_schedules(rows, file.name)
        intake.problems += problems
    content_hash = hash_frame(rows.drop("source_row"))
    if kind is DEATHS:
        rows, problems = with_reported_dates(rows, inputs.standing(DEATHS), file.name)
        intake.problems += problems
    rows, problems = without_duplicates(rows, kind, file.name)
    intake.problems += problems

    load_id = inputs.last_load_id + 1
    statements = as_statements(rows, kind, load_id, inputs.stated(kind).filter(file=file.name))
    if original := _original_of(inputs, file, content_hash):
        _note_copy(intake, file, original, differing_rows(statements, inputs.standing(kind), kind, rows.columns))
        statements = statements.with_columns(pl.col("applied").list.head(0))
    if series is not None and not table.problems:
        intake.problems += shortened_schedules(statements, series, inputs, file.name)

    load = {
        "load_id": load_id,
        "kind": kind.name,
        "path": file.name,
        "file_hash": hashlib.sha256(content).hexdigest(),
        "read_with": settings.for_reading,
        "content_hash": content_hash,
        "columns": [name for name in table.rows.columns if name in kind.columns],
        "covers_month": month_in_name(file.name) if kind is DEATHS else None,
        "rows_stored": statements.height,
    }
    _append(intake, kind, pl.DataFrame([load], LOAD_SCHEMA), statements, series)
    changed = statements.filter(pl.col("applied").list.len() > 0).height
    intake.files.append(FileRead(file.name, kind.name, table.rows.height, changed, table.ignored_columns))


def _original_of(inputs: Inputs, file: InboxFile, content_hash: str) -> str | None:
    """The earlier file that a new one is a copy of. A path that was loaded before is an edit instead."""
    if file.name in inputs.loads["path"]:
        return None
    return next(iter(inputs.loads.filter(kind=file.kind.name, content_hash=content_hash)["path"]), None)


def _note_copy(intake: Intake, file: InboxFile, original: str, differing: int) -> None:
    if differing:
        message = (
            f"It has the same rows as {original}, loaded before, so it changed nothing, although {differing} "
            "of them differ from what now stands. To bring those back, send them in a file of their own."
        )
        intake.notices.append(Notice("copy_not_applied", file.name, message))


def _append(
    intake: Intake, kind: Kind, load: pl.DataFrame, statements: pl.DataFrame, series: pl.DataFrame | None
) -> None:
    inputs = intake.inputs
    all_series = inputs.series
    if series is not None:
        is_new = pl.col("series_id").is_first_distinct() & ~pl.col("series_id").is_in(all_series["series_id"].implode())
        intake.new_series.append(series.filter(is_new))
        all_series = pl.concat([all_series, intake.new_series[-1].select(all_series.columns)])
    intake.inputs = Inputs(
        pl.concat([inputs.loads, load]),
        {**inputs.statements, kind.name: pl.concat([inputs.statements[kind.name], statements])},
        all_series,
    )
