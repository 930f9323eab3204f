"""A CSV file into a header and cells of text."""

import csv
import io

import polars as pl

from lifeval.schemas.errors import InputError, Problem


def read_delimited(content: bytes, file: str) -> tuple[list[str], pl.DataFrame]:
    """The header, and a frame of `source_row` and one text column for each of its names."""
    try:
        cells = pl.read_csv(content, has_header=False, infer_schema=False)
    except pl.exceptions.NoDataError:
        raise InputError([Problem("is empty: it needs at least a header", file)]) from None
    except pl.exceptions.PolarsError:
        raise InputError(_shape_problems(content, file) or [Problem("is not a CSV file", file)]) from None
    # Polars pads a short row silently. Without quotes, the commas show whether there can be one.
    is_regular = b'"' not in content and content.count(b",") == cells.height * (cells.width - 1)
    if not is_regular and (problems := _shape_problems(content, file)):
        raise InputError(problems)
    cells = cells.select(pl.all().str.strip_chars().replace("", None))
    rows = cells.with_row_index("source_row", offset=1).with_columns(pl.col("source_row").cast(pl.Int64))
    filled = pl.any_horizontal(pl.exclude("source_row").is_not_null())
    return [name or "" for name in cells.row(0)], rows.slice(1).filter(filled)


def _shape_problems(content: bytes, file: str) -> list[Problem]:
    try:
        reader = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
    except UnicodeDecodeError as error:
        return [Problem("is not UTF-8 text", file, content.count(b"\n", 0, error.start) + 1)]
    try:
        width = len(next(reader))
        return [
            Problem(f"has {len(cells)} cells where the header has {width}", file, row)
            for row, cells in enumerate(reader, start=2)
            if len(cells) != width and any(cell.strip() for cell in cells)
        ]
    except csv.Error as error:
        return [Problem(f"is not valid CSV: {error}", file, reader.line_num)]
