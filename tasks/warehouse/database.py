"""A DuckDB connection that speaks Polars."""

from __future__ import annotations

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from lifeval.schemas.errors import FundBusyError
from lifeval.tasks.support.faults import errno_named_in

_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
_STORAGE_ERRORS = (duckdb.OperationalError, duckdb.FatalException)
_OPEN_ELSEWHERE = ("Conflicting lock", "File is already open in", "different configuration")
"""DuckDB's words on Linux and macOS, on Windows, and for another connection in this process."""
_INSERT = re.compile(r"INSERT INTO (?P<table>[a-z_]+) [^;]*")


def literal(text: str) -> str:
    """Text as an SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


@contextmanager
def _naming_system_faults() -> Iterator[None]:
    """DuckDB reports a failing disk, a damaged file and a held one alike. Only its words tell them apart."""
    try:
        yield
    except _STORAGE_ERRORS as error:
        message = str(error)
        if any(words in message for words in _OPEN_ELSEWHERE):
            raise FundBusyError(f"another run or program has the warehouse open. {message}") from None
        if number := errno.EIO if "fsync failed!" in message else errno_named_in(message):
            raise OSError(number, message) from None
        raise


class Database:
    """Users' text reaches a query only as a parameter or in a frame. Table names come from the code.

    A fault of the disk or the network is raised as an OSError, and a file that is held as a FundBusyError.
    """

    @_naming_system_faults()
    def __init__(self, path: Path, *, read_only: bool = False, **config: str) -> None:
        self.path = path
        self._remembered: dict[str, pl.DataFrame] = {}
        self._connection = duckdb.connect(str(path), read_only=read_only, config=_CONFIG | config)
        self.run("SET enable_progress_bar = false")

    def close(self) -> None:
        self._connection.close()

    @_naming_system_faults()
    def run(self, sql: str, *parameters: object) -> None:
        self._forget_what_may_change(sql)
        self._connection.execute(sql, parameters or None).fetchall()

    @_naming_system_faults()
    def frame(self, sql: str, *parameters: object) -> pl.DataFrame:
        frame: pl.DataFrame = self._connection.sql(sql, params=parameters or None).pl()
        return frame

    def remembered(self, sql: str) -> pl.DataFrame:
        """As `frame`, but not asked again until a `run` may have changed a table that it names."""
        if sql not in self._remembered:
            self._remembered[sql] = self.frame(sql)
        return self._remembered[sql].clone()

    def _forget_what_may_change(self, statement: str) -> None:
        if insert := _INSERT.fullmatch(statement):
            self._remembered = {sql: rows for sql, rows in self._remembered.items() if insert["table"] not in sql}
        elif statement not in ("BEGIN", "COMMIT"):
            self._remembered.clear()

    @_naming_system_faults()
    def value(self, sql: str, *parameters: object) -> Any:  # noqa: ANN401
        """The first cell of the result, or None if it has no rows."""
        rows = self._connection.execute(sql, parameters or None).fetchall()
        return rows[0][0] if rows else None

    @_naming_system_faults()
    def insert(self, table: str, frame: pl.DataFrame) -> None:
        if frame.height:
            self._connection.register("new_rows", frame.to_arrow())
            self.run(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows")
            self._connection.unregister("new_rows")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.run("BEGIN")
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error, OSError):
                self.run("ROLLBACK")
            raise
        try:
            self.run("COMMIT")
        except BaseException:
            # A commit that fails is rolled back.
            self._remembered.clear()
            raise
