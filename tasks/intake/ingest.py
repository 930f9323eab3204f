"""Read what is new in the inbox. Nothing is stored here: a run commits its inputs with its snapshot."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, KINDS, POLICIES, TAPES, Kind
from lifeval.schemas.settings import Settings
from lifeval.tasks.intake.death_reports import identify_deaths
from lifeval.tasks.intake.identifiers import lost_zeros, respelt_ids, with_known_spellings
from lifeval.tasks.intake.illustrations import date_ledgers
from lifeval.tasks.intake.inbox import InboxFile, list_inbox
from lifeval.tasks.intake.loads import add_load
from lifeval.tasks.intake.master_file import master_file_deaths
from lifeval.tasks.intake.matching import Lives
from lifeval.tasks.intake.maturity_ages import with_maturity_dates
from lifeval.tasks.intake.mended_names import under_current_names, without_erased
from lifeval.tasks.intake.named_lives import find_named_insureds, number_named_insureds
from lifeval.tasks.intake.on_record import find_lives, is_by_policy, on_first_rows, require_records
from lifeval.tasks.intake.other_people import other_people
from lifeval.tasks.intake.rereading import withdraw_misread
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.intake.tapes import name_tape_lives
from lifeval.tasks.intake.unapplied import premiums_not_read, still_closed, still_open
from lifeval.tasks.intake.unused import still_unused
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.contents import READER_VERSION, Contents, read_file
from lifeval.tasks.reading.formats.master_file import is_master_file
from lifeval.tasks.reading.headers.targets import unknown_targets
from lifeval.tasks.reading.sheet_summary import SheetSummary
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.faults import may_pass
from lifeval.tasks.support.fund import Fund


@dataclass
class _Arrival:
    file: InboxFile
    reading: Reading
    is_master_file: bool
    tables: list[Table] = field(default_factory=list)
    """Those that are read and not yet loaded."""


Reader = Callable[[InboxFile, Settings], Contents]


def read_as_sent(file: InboxFile, settings: Settings) -> Contents:
    return read_file(file.path, file.name, file.folder, settings, is_zipped=file.is_zipped)


def ingest(fund: Fund, settings: Settings, stored: Inputs, ssn_check: str | None) -> Intake:
    """Read each file that differs from its last load. Problems are collected, for `validate` to raise."""
    if problems := unknown_targets(settings):
        raise InputError(problems)
    with TemporaryDirectory(prefix="lifeval-") as scratch:
        files, problems = list_inbox(fund, Path(scratch))
        intake = Intake(stored, stored, SsnKey.of(fund, ssn_check), problems=problems)
        take_in(intake, files, settings, read_as_sent)
    read_now = {each.file for each in intake.files}
    intake.warnings += still_unused(stored, read_now, {file.name for file in files}, settings.columns)
    return intake


def take_in(intake: Intake, files: list[InboxFile], settings: Settings, reader: Reader) -> None:
    stored = intake.inputs
    changed, unchanged = [], []
    for file in files:
        with _collecting_problems(intake, file):
            arrival = _arrival(file, settings, stored)
            if arrival.reading.has_new_bytes or arrival.reading.has_new_settings:
                _read(intake, arrival, settings, reader)
                changed.append(arrival)
            else:
                unchanged.append(arrival)
    tables = [table for arrival in changed for table in arrival.tables]
    number_named_insureds(tables, intake)
    name_tape_lives(tables, stored)

    listed = [(table, table.rows) for table in tables if table.kind is POLICIES]

    # News of a policy's insured has to wait for the policy.
    waiting = [arrival for arrival in changed if any(map(is_by_policy, arrival.tables))]
    for kind in KINDS[: KINDS.index(DEATHS)]:
        for arrival in changed:
            if kind is not INSUREDS or not any(arrival is each for each in waiting):
                _load(intake, arrival, kind, settings, tables)
        for arrival in waiting if kind is POLICIES else ():
            _load(intake, arrival, INSUREDS, settings, tables)
    _load_deaths(intake, changed, unchanged, settings)
    for table, rows in () if intake.problems else listed:
        intake.warnings += still_open(table, rows, intake.inputs)
        intake.problems += premiums_not_read(table, rows, intake.inputs)


@contextmanager
def _collecting_problems(intake: Intake, file: InboxFile) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        if may_pass(error):
            raise
        unopened = [Problem(f"cannot be opened: {getattr(error, 'strerror', '')}", file.name)]
        intake.problems += error.problems if isinstance(error, InputError) else unopened
        intake.incomplete |= {kind.name for kind in KINDS if file.is_zipped or file.folder in (kind.name, TAPES)}


def _arrival(file: InboxFile, settings: Settings, stored: Inputs) -> _Arrival:
    is_master = (file.folder == DEATHS.name or file.is_zipped) and is_master_file(file.path)
    limit = limits.MAX_MASTER_FILE_BYTES if is_master else limits.MAX_FILE_BYTES
    limits.check_size(file.path.stat().st_size, limit, file.name)
    with file.path.open("rb") as stream:
        file_hash = hashlib.file_digest(stream, "sha256").hexdigest()
    # No setting bears on the Death Master File, which is slow to read again.
    read_with = "" if is_master else f"{READER_VERSION} {settings.for_reading}"
    return _Arrival(file, Reading(file.name, file_hash, read_with, stored.loads.filter(path=file.name)), is_master)


def _read(intake: Intake, arrival: _Arrival, settings: Settings, reader: Reader = read_as_sent) -> None:
    if arrival.is_master_file:
        return
    contents = reader(arrival.file, settings)
    intake.letters |= contents.letters
    intake.problems += contents.problems
    intake.warnings += contents.warnings
    for table in contents.tables:
        if "ssn" in table.rows.columns:
            table.rows = table.rows.with_columns(intake.ssn_key.hashed(table.rows["ssn"]))
        under_current_names(table, intake.stored, intake.ssn_key)
    arrival.tables, arrival.reading.summaries = contents.tables, contents.summaries
    arrival.reading.unused = contents.unused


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
                for table in [each for each in arrival.tables if each.kind is DEATHS]:
                    find_named_insureds(table, intake)
                    find_lives(table, intake)
                    if identify_deaths(table, lives, arrival.reading, intake, settings.input):
                        arrival.reading.matched_with = lives.fingerprint
            _load(intake, arrival, DEATHS, settings)


def _load(intake: Intake, arrival: _Arrival, kind: Kind, settings: Settings, others: Sequence[Table] = ()) -> None:
    said = []
    for table in [each for each in arrival.tables if each.kind is kind]:
        if kind is not DEATHS:
            _tie_to_records(intake, arrival.reading, table, settings, others)
        table.rows = with_known_spellings(table, intake.inputs)
        table.rows = without_erased(table, intake.stored)
        if arrival.reading.has_new_bytes:
            intake.problems += other_people(table, intake.inputs, intake.stored)
            if kind is POLICIES:
                intake.listed.setdefault(table.file, set()).update(table.rows["policy_id"].drop_nulls())
        said.append(add_load(intake, arrival.reading, table))
        intake.warnings += still_closed(table, intake.inputs) if arrival.reading.has_new_bytes else ()
        table.rows = pl.DataFrame()
    if arrival.reading.has_new_settings and not intake.problems:
        withdraw_misread(intake, arrival.reading, kind, said)


def _tie_to_records(
    intake: Intake, reading: Reading, table: Table, settings: Settings, others: Sequence[Table]
) -> None:
    find_named_insureds(table, intake)
    # Ids that passed once are not doubted because a later file has brought their twins.
    if not settings.input.zeros_kept and reading.has_new_bytes:
        intake.problems += lost_zeros(table, intake.inputs)
    require_records(table, reading, others, intake)
    find_lives(table, intake)
    intake.problems += respelt_ids(table, intake.inputs)
    on_first_rows(table, intake.inputs)
    date_ledgers(table, intake)
    if "maturity_age" in table.rows.columns:
        intake.problems += with_maturity_dates(table, intake.inputs)
