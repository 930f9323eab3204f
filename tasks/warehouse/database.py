"""A DuckDB connection that speaks Polars."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}


def literal(text: str) -> str:
    """Text as an SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


class Database:
    """Users' text reaches a query only as a parameter or in a frame. Table names come from the code."""

    def __init__(self, path: Path, *, read_only: bool = False, **config: str) -> None:
        self.path = path
        self._connection = duckdb.connect(str(path), read_only=read_only, config=_CONFIG | config)
        self.run("SET enable_progress_bar = false")

    def close(self) -> None:
        self._connection.close()

    def run(self, sql: str, *parameters: object) -> None:
        self._connection.execute(sql, parameters or None).fetchall()

    def frame(self, sql: str, *parameters: object) -> pl.DataFrame:
        frame: pl.DataFrame = self._connection.sql(sql, params=parameters or None).pl()
        return frame

    def value(self, sql: str, *parameters: object) -> Any:  # noqa: ANN401
        """The first cell of the result, or None if it has no rows."""
        rows = self._connection.execute(sql, parameters or None).fetchall()
        return rows[0][0] if rows else None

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
            with suppress(duckdb.Error):
                self.run("ROLLBACK")
            raise
        self.run("COMMIT")
