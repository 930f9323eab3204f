"""One file into typed, checked rows."""

from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs import Kind
from lifeval.tasks.reading.cells import check_rows, parse_cells
from lifeval.tasks.reading.delimited import read_delimited
from lifeval.tasks.reading.headers import match_headers


@dataclass(frozen=True)
class Table:
    rows: pl.DataFrame
    """`source_row`, and those of the kind's columns that the file has. An unreadable cell is null."""
    ignored_columns: list[str]
    problems: list[Problem]


def read_table(content: bytes, file: str, kind: Kind) -> Table:
    """Raises InputError if the file cannot be read at all."""
    header, cells = read_delimited(content, file)
    positions, ignored = match_headers(header, kind, file)
    text = cells.select("source_row", *(pl.nth(position + 1).alias(name) for name, position in positions.items()))
    rows, unreadable = parse_cells(text, kind, file)
    seen = {(problem.row, problem.column) for problem in unreadable}
    invalid = [problem for problem in check_rows(rows, text, kind, file) if (problem.row, problem.column) not in seen]
    return Table(rows, ignored, unreadable + invalid)
