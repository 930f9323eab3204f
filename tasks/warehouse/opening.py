"""Opening a fund's warehouse, in the format that this version of lifeval uses."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb

from lifeval import sql
from lifeval.schemas.errors import LifevalError
from lifeval.tasks.support.files import exists, private_by_default, replacing
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.lock import hold
from lifeval.tasks.warehouse.blanks import write_blank
from lifeval.tasks.warehouse.database import Database, literal, log_of

_LOG_SIZE = "128MB"
"""Each checkpoint compresses the newest rows again, so a backfill is quicker with few."""


@contextmanager
def writing(fund: Fund, purpose: str) -> Iterator[Database]:
    """Hold the fund and open its warehouse, making or migrating it first if need be."""
    path = fund.warehouse
    with hold(fund, purpose), private_by_default():
        if not exists(path):
            with replacing(path, private=True) as draft:
                write_blank(draft, sql.migrations(), _migrate)
                log_of(path).unlink(missing_ok=True)
        elif exists(log_of(path)):
            # Opening it to write would fold the log into a file that may have to be refused.
            with closing(_connect(path, read_only=True)) as warehouse:
                _format_of(warehouse)
        with closing(_connect(path, checkpoint_threshold=_LOG_SIZE)) as warehouse:
            if (version := _format_of(warehouse)) == len(sql.migrations()):
                yield warehouse
                return
        _copy_aside(path, version)
        _migrate(path)
        with closing(_connect(path, checkpoint_threshold=_LOG_SIZE)) as warehouse:
            yield warehouse


@contextmanager
def reading(fund: Fund) -> Iterator[Database]:
    """Open the warehouse and change nothing. One that is missing or older is made ready in a scratch copy."""
    with tempfile.TemporaryDirectory(prefix="lifeval-") as scratch:
        copy, spill = Path(scratch) / fund.warehouse.name, str(Path(scratch) / "spill")
        if exists(fund.warehouse):
            with closing(_connect(fund.warehouse, read_only=True, temp_directory=spill)) as warehouse:
                if _format_of(warehouse) == len(sql.migrations()):
                    yield warehouse
                    return
            for file in filter(exists, (fund.warehouse, log_of(fund.warehouse))):
                shutil.copyfile(file, copy.with_name(file.name))
            _migrate(copy)
        else:
            write_blank(copy, sql.migrations(), _migrate)
        with closing(_connect(copy, read_only=True, temp_directory=spill)) as warehouse:
            yield warehouse


def rewrite(warehouse: Database) -> None:
    """Swap in a fresh copy, since DuckDB leaves old bytes in its file. The connection is closed."""
    warehouse.run("CHECKPOINT")
    with replacing(warehouse.path, private=True) as draft:
        warehouse.run(f"ATTACH {literal(str(draft))} AS draft")
        warehouse.run(f"COPY FROM DATABASE {warehouse.path.stem} TO draft")
        warehouse.run("CHECKPOINT draft")
        warehouse.close()


def _connect(path: Path, *, read_only: bool = False, **config: str) -> Database:
    try:
        return Database(path, read_only=read_only, **config)
    except duckdb.Error as error:
        raise LifevalError(
            f"{path} cannot be opened. It may be damaged, or written by a newer lifeval. {error}"
        ) from None


def _format_of(warehouse: Database) -> int:
    path, version = warehouse.path, _stored_format(warehouse)
    if version == 0:
        raise LifevalError(f"{path} is not a lifeval warehouse")
    if version > len(sql.migrations()):
        raise LifevalError(
            f"{path} has format {version}, newer than the {len(sql.migrations())} that this lifeval reads. "
            "Upgrade lifeval. Nothing was changed"
        )
    return version


def _stored_format(warehouse: Database) -> int:
    try:
        return int(warehouse.value("SELECT coalesce(max(version), 0) FROM format_version"))
    except duckdb.CatalogException:
        return 0


def _copy_aside(path: Path, version: int) -> None:
    # Part of the data may still be in the log, which a plain copy would leave behind.
    with closing(_connect(path)) as warehouse:
        warehouse.run("CHECKPOINT")
    with replacing(path.with_name(f"warehouse.format-{version}.duckdb"), private=True) as draft:
        shutil.copyfile(path, draft)


def _migrate(path: Path) -> None:
    with closing(_connect(path)) as warehouse:
        done = _stored_format(warehouse)
        with warehouse.transaction():
            warehouse.run("CREATE TABLE IF NOT EXISTS format_version (version INTEGER NOT NULL)")
            for version, script in enumerate(sql.migrations()[done:], start=done + 1):
                warehouse.run(script)
                warehouse.run("INSERT INTO format_version VALUES (?)", version)
        warehouse.run("CHECKPOINT")
