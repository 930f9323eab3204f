"""The analysts' copy of the snapshots: built aside and swapped in, so no reader blocks it or sees half."""

import hashlib
import shutil
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import duckdb

from lifeval import sql
from lifeval.schemas.errors import FileInUseError
from lifeval.tasks.support.files import replacing
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import hash_texts
from lifeval.tasks.warehouse.analysts_log import without_analysts_log
from lifeval.tasks.warehouse.database import Database, literal
from lifeval.tasks.warehouse.view_definitions import VIEWS, view_statements

_OLDEST_CLIENT = "v1.0.0"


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
    _copy_rows(warehouse, draft)
    if not is_intact:
        with closing(Database(draft, storage_compatibility_version=_OLDEST_CLIENT)) as reporting:
            reporting.run(";\n".join(["BEGIN", *views, "COMMIT", "CHECKPOINT"]))
    with warehouse.transaction():
        warehouse.run("DELETE FROM publication")
        warehouse.run("INSERT INTO publication VALUES (?)", _stamp(draft, views))


def _stamp(path: Path, views: list[str]) -> str:
    with path.open("rb") as file:
        return hash_texts([hashlib.file_digest(file, "sha256").hexdigest(), *views, *sql.migrations()])


def _copy_rows(warehouse: Database, draft: Path) -> None:
    """Every table but `snapshots` only ever grows, and DuckDB keeps its rows in the order they were added."""
    warehouse.run(f"ATTACH {literal(str(draft))} AS draft (STORAGE_VERSION '{_OLDEST_CLIENT}')")
    try:
        with warehouse.transaction():
            warehouse.run("CREATE SCHEMA IF NOT EXISTS draft.store")
            warehouse.run(f"CREATE OR REPLACE TABLE draft.store.snapshots AS {sql.query('snapshots')}")
            for table in [name for name in VIEWS if name != "snapshots"]:
                warehouse.run(f"CREATE TABLE IF NOT EXISTS draft.store.{table} AS SELECT * FROM {table} LIMIT 0")
                copied = warehouse.value(f"SELECT count(*) FROM draft.store.{table}")
                warehouse.run(f"INSERT INTO draft.store.{table} SELECT * FROM {table} OFFSET {copied}")
        # Unlike DETACH, this reports a disk that is full.
        warehouse.run("CHECKPOINT draft")
    finally:
        with suppress(duckdb.Error, OSError):
            warehouse.run("DETACH draft")
