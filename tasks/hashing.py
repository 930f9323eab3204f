"""Hashes of rows and frames that stay the same from one version of lifeval, or of Polars, to the next.

A null is left out of a row's text, so a column added later changes no stored hash.
"""

import hashlib
from collections.abc import Iterable

import polars as pl


def hash_texts(texts: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for text in texts:
        digest.update(f"{len(text)}:{text}".encode())
    return digest.hexdigest()


def hash_frame(frame: pl.DataFrame) -> str:
    """A hash of the rows, whatever their order."""
    return hash_texts([_row_texts(frame).sort().str.join("\n").item()])


def hash_rows(frame: pl.DataFrame) -> pl.Series:
    hashes = [hashlib.sha256(text.encode()).hexdigest()[:32] for text in _row_texts(frame).to_list()]
    return pl.Series(hashes, dtype=pl.String)


def _row_texts(frame: pl.DataFrame) -> pl.Series:
    texts = [_text(name, frame.schema[name]) for name in sorted(frame.columns)]
    cells = [
        pl.concat_str(pl.lit(f"{name}="), text.str.len_bytes(), pl.lit(":"), text)
        for name, text in zip(sorted(frame.columns), texts, strict=True)
    ]
    return frame.select(pl.concat_str(cells, separator=",", ignore_nulls=True)).to_series()


def _text(name: str, dtype: pl.DataType) -> pl.Expr:
    column = pl.col(name)
    if dtype == pl.Float64:
        return column.reinterpret(dtype=pl.Int64).cast(pl.String)
    if isinstance(dtype, pl.List):
        return column.list.join(",")
    return column.to_physical().cast(pl.String)
