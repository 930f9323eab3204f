"""Inputs into and out of the warehouse."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

import polars as pl

from lifeval.schemas.inputs.kinds import STORED_KINDS
from lifeval.tasks.records.doubts import DOUBT_SCHEMA
from lifeval.tasks.records.inputs import LOAD_SCHEMA, Inputs, statement_schema
from lifeval.tasks.records.mendings import MENDING_SCHEMA
from lifeval.tasks.records.series import SERIES_SCHEMA
from lifeval.tasks.support.hashing import hash_rows
from lifeval.tasks.warehouse.database import Database

_SERIES_AT_ONCE = 10_000
_LARGE_MB, _MEMORY_MB = 128, 256


def utc_now() -> datetime:
    """Without a time zone, which old clients need an extra library to read."""
    return datetime.now(UTC).replace(tzinfo=None)


def read_inputs(warehouse: Database) -> Inputs:
    return read_stored_inputs(warehouse).mended()


def read_stored_inputs(warehouse: Database) -> Inputs:
    def table(name: str, schema: pl.Schema, order: str = "") -> pl.DataFrame:
        columns = ", ".join(f'"{column}"' for column in schema)
        return warehouse.frame(f"SELECT {columns} FROM {name} {order}")

    statements = {
        kind.name: table(f"input_{kind.name}", statement_schema(kind), "ORDER BY load_id, source_row")
        for kind in STORED_KINDS
    }
    return Inputs(
        table("loads", LOAD_SCHEMA, "ORDER BY load_id"),
        statements,
        table("series", SERIES_SCHEMA),
        table("doubts", DOUBT_SCHEMA),
        table("mendings", MENDING_SCHEMA, "ORDER BY load_id"),
    )


def read_ssn_check(warehouse: Database) -> str | None:
    check: str | None = warehouse.value("SELECT check_hash FROM ssn_key_check")
    return check


@contextmanager
def storing(warehouse: Database, new_series: Iterable[pl.DataFrame]) -> Iterator[None]:
    """A transaction. If it adds many series, DuckDB is made to spill to disk the two copies that it keeps of them."""
    large = [each["series_id"].min() for each in new_series if each.estimated_size("mb") > _LARGE_MB]
    if not large or warehouse.value("SELECT count(*) FROM series WHERE series_id = ?", large[0]):
        with warehouse.transaction():
            yield
        return
    warehouse.run(f"SET memory_limit = '{_MEMORY_MB}MB'; SET threads = 2")
    with warehouse.transaction():
        yield
    warehouse.run("CHECKPOINT; RESET memory_limit; RESET threads")


def store_inputs(warehouse: Database, inputs: Inputs, new_series: Iterable[pl.DataFrame]) -> None:
    """Add the loads that the warehouse does not have yet. Call it inside a transaction."""
    is_new = pl.col("load_id") > warehouse.value("SELECT coalesce(max(load_id), 0) FROM loads")
    loads = inputs.loads.filter(is_new)
    if loads.is_empty():
        return
    warehouse.insert("loads", loads.with_columns(loaded_at=utc_now()))
    warehouse.insert("doubts", inputs.doubts.filter(is_new))
    warehouse.insert("mendings", inputs.mendings.filter(is_new))
    for name, statements in inputs.statements.items():
        if (new := statements.filter(is_new)).height:
            warehouse.insert(f"input_{name}", new.with_columns(seal=hash_rows(new)))
    for series in new_series:
        for part in series.iter_slices(_SERIES_AT_ONCE):
            warehouse.insert("series", part.drop_nulls("series_id"))


def store_ssn_check(warehouse: Database, check: str) -> None:
    warehouse.run("INSERT INTO ssn_key_check VALUES (?)", check)
