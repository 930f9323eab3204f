"""The analysts' copy of the snapshots: built aside and swapped in, so no reader blocks it or sees half."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path

import duckdb

from lifeval import sql
from lifeval.schemas.errors import FileInUseError
from lifeval.tasks.support.files import replacing
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import hash_texts
from lifeval.tasks.warehouse.analysts_log import without_analysts_log
from lifeval.tasks.warehouse.blanks import write_blank
from lifeval.tasks.warehouse.database import Database, literal
from lifeval.tasks.warehouse.view_definitions import VIEWS, view_statements

_OLDEST_CLIENT = "v1.0.0"
_WHOLE_GROUP, _ADDED_GROUP = 122_880, 32_768
"""Rows. DuckDB's own size is the quicker to fill, but to add a month it may compress four such groups again."""
_GROWING = [name for name in VIEWS if name != "snapshots"]
"""These tables only ever grow, and DuckDB keeps their rows in the order they were added."""


def publish(warehouse: Database, fund: Fund) -> None:
    try:
        # The log is dealt with only once the draft is ready, and until after the swap.
        with ExitStack() as swap, replacing(fund.reporting) as draft:
            _build(warehouse, fund, draft)
            swap.enter_context(without_analysts_log(fund.reporting))
    except FileInUseError:
        raise FileInUseError(
            f"the results are stored in the warehouse, but {fund.reporting} still shows the earlier ones, because "
            "another program has it open. Close it there, and the next run publishes them"
        ) from None


def _build(warehouse: Database, fund: Fund, draft: Path) -> None:
    """If the last copy is just as it was published, only the new rows are added to it. Otherwise it is rebuilt."""
    views = view_statements()
    with suppress(OSError):
        shutil.copyfile(fund.reporting, draft)
    is_intact = draft.exists() and _stamp(draft, views) == warehouse.value("SELECT stamp FROM publication")
    if not is_intact:
        draft.unlink(missing_ok=True)
        write_blank(draft, [*views, *sql.migrations()], partial(_make_blank, warehouse, views))
    _copy_rows(warehouse, draft, _ADDED_GROUP if is_intact else _WHOLE_GROUP)
    with warehouse.transaction():
        warehouse.run("DELETE FROM publication")
        warehouse.run("INSERT INTO publication VALUES (?)", _stamp(draft, views))


def _stamp(path: Path, views: tuple[str, ...]) -> str:
    with path.open("rb") as file:
        return hash_texts([hashlib.file_digest(file, "sha256").hexdigest(), *views, *sql.migrations()])


def _make_blank(warehouse: Database, views: tuple[str, ...], draft: Path) -> None:
    with _attached(warehouse, draft):
        warehouse.run("CREATE SCHEMA draft.store")
        warehouse.run(f"CREATE TABLE draft.store.snapshots AS FROM ({sql.query('snapshots')}) LIMIT 0")
        for table in _GROWING:
            warehouse.run(f"CREATE TABLE draft.store.{table} AS FROM {table} LIMIT 0")
    with closing(Database(draft, storage_compatibility_version=_OLDEST_CLIENT)) as reporting:
        reporting.run(";\n".join(["BEGIN", *views, "COMMIT", "CHECKPOINT"]))


def _copy_rows(warehouse: Database, draft: Path, row_group: int) -> None:
    with _attached(warehouse, draft, row_group):
        warehouse.run(f"CREATE OR REPLACE TABLE draft.store.snapshots AS {sql.query('snapshots')}")
        for table in _GROWING:
            if stored := warehouse.value(f"SELECT count(*) FROM {table}"):
                copied = warehouse.value(f"SELECT count(*) FROM draft.store.{table}")
                if copied < stored:
                    # A copy with an OFFSET of its own would read every old row, and on one thread.
                    first = warehouse.value(f"SELECT rowid FROM {table} LIMIT 1 OFFSET {copied}")
                    warehouse.run(f"INSERT INTO draft.store.{table} SELECT * FROM {table} WHERE rowid >= {first}")


@contextmanager
def _attached(warehouse: Database, draft: Path, row_group: int = _WHOLE_GROUP) -> Iterator[None]:
    """One transaction on the draft, which is then whole in its own file."""
    warehouse.run(
        f"ATTACH {literal(str(draft))} AS draft (STORAGE_VERSION '{_OLDEST_CLIENT}', ROW_GROUP_SIZE {row_group})"
    )
    try:
        with warehouse.transaction():
            yield
        # Unlike DETACH, this reports a disk that is full.
        warehouse.run("CHECKPOINT draft")
    finally:
        with suppress(duckdb.Error, OSError):
            warehouse.run("DETACH draft")
