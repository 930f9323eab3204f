"""Read what is new in the inbox. Nothing is stored here: a run commits its inputs with its snapshot."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, KINDS, POLICIES, TAPES, Kind
from lifeval.schemas.settings import Settings
from lifeval.tasks.intake.death_reports import identify_deaths, master_file_deaths
from lifeval.tasks.intake.identifiers import lost_zeros, respelt_ids, with_known_spellings
from lifeval.tasks.intake.inbox import InboxFile, list_inbox
from lifeval.tasks.intake.loads import add_load
from lifeval.tasks.intake.matching import Lives
from lifeval.tasks.intake.rereading import withdraw_misread
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.intake.tapes import name_tape_lives, with_maturity_dates
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.contents import read_file
from lifeval.tasks.reading.formats.master_file import is_master_file
from lifeval.tasks.reading.headers.layout import unknown_targets
from lifeval.tasks.reading.sheet_summary import SheetSummary
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.fund import Fund


@dataclass
class _Arrival:
    file: InboxFile
    reading: Reading
    is_master_file: bool
    tables: list[Table] = field(default_factory=list)
    """Those that are read and not yet loaded."""


def ingest(fund: Fund, settings: Settings, stored: Inputs, ssn_check: str | None) -> Intake:
    """Read each file that differs from its last load. Problems are collected, for `validate` to raise."""
    if problems := unknown_targets(settings.columns):
        raise InputError(problems)
    files, problems = list_inbox(fund)
    intake = Intake(stored, SsnKey.of(fund, ssn_check), problems=problems)
    changed, unchanged = [], []
    for file in files:
        with _collecting_problems(intake, file):
            arrival = _arrival(file, settings, stored)
            if arrival.reading.has_new_bytes or arrival.reading.has_new_settings:
                _read(intake, arrival, settings)
                changed.append(arrival)
            else:
                unchanged.append(arrival)
    name_tape_lives([table for arrival in changed for table in arrival.tables], stored)

    for kind in KINDS[: KINDS.index(DEATHS)]:
        for arrival in changed:
            _load(intake, arrival, kind, settings)
    _load_deaths(intake, changed, unchanged, settings)
    return intake


@contextmanager
def _collecting_problems(intake: Intake, file: InboxFile) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        unopened = [Problem(f"cannot be opened: {getattr(error, 'strerror', '')}", file.name)]
        intake.problems += error.problems if isinstance(error, InputError) else unopened
        intake.incomplete |= {kind.name for kind in KINDS if file.folder in (kind.name, TAPES)}


def _arrival(file: InboxFile, settings: Settings, stored: Inputs) -> _Arrival:
    is_master = file.folder == DEATHS.name and is_master_file(file.path)
    limit = limits.MAX_MASTER_FILE_BYTES if is_master else limits.MAX_FILE_BYTES
    limits.check_size(file.path.stat().st_size, limit, file.name)
    with file.path.open("rb") as stream:
        file_hash = hashlib.file_digest(stream, "sha256").hexdigest()
    # No setting bears on the Death Master File, which is slow to read again.
    read_with = "" if is_master else settings.for_reading
    return _Arrival(file, Reading(file.name, file_hash, read_with, stored.loads.filter(path=file.name)), is_master)


def _read(intake: Intake, arrival: _Arrival, settings: Settings) -> None:
    if arrival.is_master_file:
        return
    file = arrival.file
    contents = read_file(file.path, file.name, file.folder, settings)
    intake.problems += contents.problems
    intake.warnings += contents.warnings
    for table in contents.tables:
        if "ssn" in table.rows.columns:
            table.rows = table.rows.with_columns(intake.ssn_key.hashed(table.rows["ssn"]))
    arrival.tables, arrival.reading.summaries = contents.tables, contents.summaries


def _load_deaths(intake: Intake, changed: list[_Arrival], unchanged: list[_Arrival], settings: Settings) -> None:
    """They come last, to be matched against the lives as they now are. So are old files, if the lives have changed."""
    lives = Lives(intake.inputs)
    for arrival in unchanged:
        matched_with = arrival.reading.last["matched_with"].drop_nulls()
        if len(matched_with) and lives.fingerprint not in matched_with:
            with _collecting_problems(intake, arrival.file):
                _read(intake, arrival, settings)
                name_tape_lives(arrival.tables, intake.inputs)
                changed = [*changed, arrival]
    for arrival in sorted(changed, key=lambda each: (each.file.folder != TAPES, each.file.name)):
        with _collecting_problems(intake, arrival.file):
            if arrival.is_master_file:
                arrival.tables = [master_file_deaths(arrival.file, lives, intake)]
                arrival.reading.summaries = {None: SheetSummary("Death Master File, of which only these are kept")}
                arrival.reading.matched_with = lives.fingerprint
            else:
                for table in arrival.tables:
                    if table.kind is DEATHS and identify_deaths(table, lives, intake, settings.input):
                        arrival.reading.matched_with = lives.fingerprint
            _load(intake, arrival, DEATHS, settings)


def _load(intake: Intake, arrival: _Arrival, kind: Kind, settings: Settings) -> None:
    said = []
    for table in [each for each in arrival.tables if each.kind is kind]:
        if kind is POLICIES and "maturity_age" in table.rows.columns:
            intake.problems += with_maturity_dates(table, intake.inputs.standing(INSUREDS))
        if kind is not DEATHS and not settings.input.zeros_kept:
            intake.problems += lost_zeros(table, intake.inputs)
        intake.problems += respelt_ids(table, intake.inputs)
        table.rows = with_known_spellings(table, intake.inputs)
        said.append(add_load(intake, arrival.reading, table))
        table.rows = pl.DataFrame()
    if arrival.reading.has_new_settings and not intake.problems:
        withdraw_misread(intake, arrival.reading, kind, said)
