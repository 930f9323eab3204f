"""A sheet's rows into typed columns, without the rows that are no records."""

from dataclasses import dataclass, field

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import PREMIUMS
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.filler_rows import split_filler_rows, without_bare_total
from lifeval.tasks.reading.formats.sheets import TYPED, Sheet
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.limits import refusal
from lifeval.tasks.reading.values.conventions import Conventions, Parsed
from lifeval.tasks.reading.values.date_cells import note_order, parse_dates
from lifeval.tasks.reading.values.numbers import parse_numbers
from lifeval.tasks.reading.values.words import is_masked_ssn, parse_words
from lifeval.tasks.support.problems import MAX_PROBLEMS, problems_in

_AMOUNT = Meaning(PREMIUMS, "amount")


@dataclass
class Cells:
    rows: pl.DataFrame = field(default_factory=pl.DataFrame)
    """`source_row` and the columns in use, named by position. An unreadable cell is null."""
    problems: list[Problem] = field(default_factory=list)
    unreadable: set[tuple[int | None, str]] = field(default_factory=set)
    """By row and the column's own name."""
    passed_over: list[int] = field(default_factory=list)
    zero_led: set[int] = field(default_factory=set)
    numeric: set[int] = field(default_factory=set)
    """Columns of identifiers in which some start with a zero, and in which some are held as numbers."""
    masked: set[int] = field(default_factory=set)


def read_cells(sheet: Sheet, layout: Layout, conventions: Conventions) -> Cells:
    cells = Cells()
    meanings = layout.columns | dict.fromkeys(layout.months, _AMOUNT)
    schema = {"source_row": pl.Int32(), **{str(position): each.dtype for position, each in meanings.items()}}
    frames, last_row = [pl.DataFrame(schema=schema)], layout.row
    for month in layout.months.values():
        note_order(month, conventions)
    for batch in sheet.batches(layout.row):
        _check_lengths(batch, sheet.place)
        text, filler = split_filler_rows(batch, layout, last_row)
        cells.passed_over += filler
        if text.is_empty():
            continue
        last_row = text["source_row"][-1]
        if last_row > limits.MAX_ROWS:
            raise refusal(limits.TOO_MANY_ROWS, sheet.place)
        if "fault" in text.columns and (faults := text.select("source_row", "fault").drop_nulls()).height:
            raise InputError(Problem(fault, sheet.place, row) for row, fault in faults.head(MAX_PROBLEMS).iter_rows())
        typed = [
            _column(cells, text, position, each, sheet, layout, conventions) for position, each in meanings.items()
        ]
        frames.append(pl.DataFrame([text["source_row"], *typed]))
        if len(cells.problems) >= MAX_PROBLEMS and (conventions.is_settled or not conventions.is_waiting):
            raise InputError([*cells.problems, Problem("has too many problems to list them all", sheet.place)])
    cells.rows, total = without_bare_total(pl.concat(frames, rechunk=False), meanings)
    cells.passed_over += total
    return cells


def _check_lengths(text: pl.DataFrame, place: str) -> None:
    cells = pl.exclude("source_row", "fault")
    if (text.select(pl.max_horizontal(cells.str.len_bytes().max())).item() or 0) > limits.MAX_CELL_LENGTH:
        too_long = text.filter(pl.any_horizontal(cells.str.len_chars() > limits.MAX_CELL_LENGTH))
        if too_long.height:
            raise refusal(limits.TOO_LONG, place, too_long["source_row"][0])


def _column(
    cells: Cells,
    text: pl.DataFrame,
    position: int,
    meaning: Meaning,
    sheet: Sheet,
    layout: Layout,
    conventions: Conventions,
) -> pl.Series:
    column = text[str(position)]
    values, causes = _parsed(column, meaning, sheet, conventions, f"{sheet.place}\0{layout.header[position]}")
    if meaning.is_id:
        cells.zero_led |= (
            {position} if column.str.starts_with("0").any() or column.str.starts_with("=").any() else set()
        )
        cells.numeric |= {position} if sheet.is_typed and column.str.ends_with(TYPED).any() else set()
    if meaning.name == "ssn" and is_masked_ssn(column).any():
        cells.masked.add(position)
    if causes is not None and causes.count() and len(cells.problems) < MAX_PROBLEMS:
        label = layout.header[position] if layout.kind is None or position in layout.months else meaning.name
        failed = text.select("source_row", column.str.strip_suffix(TYPED).alias("cell"), causes.alias("cause"))
        found = problems_in(failed.drop_nulls("cause"), "cell", pl.col("cause"), sheet.place)
        cells.problems += [Problem(each.cause, each.file, each.row, label, each.value) for each in found]
        cells.unreadable |= {(each.row, meaning.name) for each in found}
    return values.alias(column.name)


def _parsed(column: pl.Series, meaning: Meaning, sheet: Sheet, conventions: Conventions, name: str) -> Parsed:
    if not column.count():
        return Parsed(column.cast(pl.Null).cast(meaning.dtype))
    if meaning.dtype == pl.Date:
        return parse_dates(column.str.strip_suffix(TYPED) if sheet.is_typed else column, meaning, conventions, name)
    if meaning.dtype == pl.Float64:
        return parse_numbers(column, meaning, conventions, name, sheet.delimiter)
    return parse_words(column, meaning)
