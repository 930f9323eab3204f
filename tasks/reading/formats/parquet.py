"""Parquet files, in batches. The column names count as row 1."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import BATCH_CELLS, TYPED, Sheet, numbered, trimmed
from lifeval.tasks.reading.limits import check_size, refusal


def parquet_sheet(path: Path, file: str) -> Sheet:
    import pyarrow.parquet as pq

    with _failures_named(file), path.open("rb") as stream:
        opened = pq.ParquetFile(stream)
        header, facts = opened.schema_arrow.names, opened.metadata
        unpacked = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
    check_size(unpacked, limits.MAX_FILE_BYTES, file, "unpacks to")
    if len(header) > limits.MAX_COLUMNS:
        raise refusal(limits.TOO_WIDE, file)
    if facts.num_rows > limits.MAX_ROWS:
        raise refusal(limits.TOO_MANY_ROWS, file)

    def batches(header_row: int) -> Iterator[pl.DataFrame]:
        done = header_row
        with _failures_named(file), path.open("rb") as stream:
            # As a dictionary, a long text that is repeated down a column takes its room only once.
            reader = pq.ParquetFile(stream, read_dictionary=list(range(facts.num_columns)))
            for batch in reader.iter_batches(BATCH_CELLS // len(header)):
                cells = pl.DataFrame(batch.rename_columns([str(position) for position in range(len(header))]))
                cells = cells.select(_text(name, dtype) for name, dtype in cells.schema.items())
                yield numbered(trimmed(cells), done + 1)
                done += cells.height

    return Sheet(file, "Parquet", [header], batches, is_typed=True)


@contextmanager
def _failures_named(file: str) -> Iterator[None]:
    import pyarrow

    try:
        yield
    except (pyarrow.ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError):
        raise refusal("cannot be read as Parquet: it is damaged or cut short", file) from None


def _text(name: str, dtype: pl.DataType) -> pl.Expr:
    column = pl.col(name)
    if dtype.is_numeric():
        number = column.fill_nan(None) if dtype.is_float() else column
        return number.cast(pl.String).str.strip_suffix(".0") + TYPED
    if dtype == pl.Datetime:
        return column.dt.date().cast(pl.String)
    if dtype.is_nested() or dtype in (pl.Duration, pl.Time):
        return pl.when(column.is_not_null()).then(pl.lit("#VALUE!")).alias(name)
    return column.cast(pl.String)
