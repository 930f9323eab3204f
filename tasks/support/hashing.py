"""Hashes of rows and frames that stay the same from one version of lifeval, or of Polars, to the next.

A column of nulls is left out, so one added later changes no stored hash.
"""

import hashlib
from collections.abc import Iterable, Mapping

import polars as pl

_ROWS_AT_ONCE = 20_000


def hash_texts(texts: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for text in texts:
        digest.update(f"{len(text)}:{text}".encode())
    return digest.hexdigest()


def hash_frame(frame: pl.DataFrame) -> str:
    """A hash of the rows, whatever their order. They hold text, dates, numbers and booleans."""
    names = sorted(column.name for column in frame if column.null_count() < frame.height)
    digest = hashlib.sha256(str(frame.height).encode())
    for column in frame[names].sort(names, multithreaded=False) if names else []:
        # A call to Polars costs more than a short column's hash, so those for nulls are made only if there are any.
        has_nulls = column.has_nulls()
        nulls = column.is_null().to_numpy().tobytes() if has_nulls else bytes(frame.height)
        digest.update(f"{column.name}:".encode() + nulls)
        if column.dtype == pl.String:
            digest.update(column.str.join("").item().encode())
            column = column.str.len_bytes()
        numbers = column if column.dtype == pl.Float64 else column.to_physical().cast(pl.Int64)
        values = (numbers.fill_null(0) if has_nulls else numbers).to_numpy()
        digest.update(values.astype(values.dtype.newbyteorder("<"), copy=False).tobytes())
    return digest.hexdigest()


def hash_rows(frame: pl.DataFrame) -> pl.Series:
    hashes = [
        hashlib.sha256(text).hexdigest()[:32]
        for part in frame.iter_slices(_ROWS_AT_ONCE)
        for text in _row_texts(part).cast(pl.Binary).to_list()
    ]
    return pl.Series(hashes, dtype=pl.String)


def _row_texts(frame: pl.DataFrame) -> pl.Series:
    names = sorted(column.name for column in frame if column.count()) or frame.columns
    texts = {name: _text(name, frame[name].dtype) for name in names}
    cells = [pl.concat_str(pl.lit(f"{name}="), text.str.len_bytes(), pl.lit(":"), text) for name, text in texts.items()]
    return frame.select(pl.concat_str(cells, separator=",", ignore_nulls=True)).to_series()


def _text(name: str, dtype: pl.DataType) -> pl.Expr:
    column = pl.col(name)
    if dtype == pl.Float64:
        return column.reinterpret(dtype=pl.Int64).cast(pl.String)
    if isinstance(dtype, pl.List):
        return column.list.join(",")
    return column.to_physical().cast(pl.String)


def results_hash(results: Mapping[str, pl.DataFrame]) -> str:
    """Empty tables are left out, so a table added later changes no stored hash."""
    return hash_texts(name + hash_frame(frame) for name, frame in sorted(results.items()) if frame.height)
