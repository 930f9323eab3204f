"""A sheet's rows into typed columns, without the rows that are no records."""

from dataclasses import dataclass, field, replace

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import PREMIUMS
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import TYPED, UNCALCULATED, Sheet
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.headers.required import NOT_CALCULATED
from lifeval.tasks.reading.limits import refusal
from lifeval.tasks.reading.rows.filler_rows import notes_in, split_filler_rows, without_bare_total
from lifeval.tasks.reading.rows.objections import Objection, objections_in
from lifeval.tasks.reading.values.conventions import Conventions, Parsed, SheetColumn
from lifeval.tasks.reading.values.date_cells import note_order, parse_dates
from lifeval.tasks.reading.values.numbers import parse_numbers
from lifeval.tasks.reading.values.sorts import TEXT, sort_of
from lifeval.tasks.reading.values.words import is_masked_ssn, parse_words, with_own_words
from lifeval.tasks.support.problems import MAX_PROBLEMS, problems_in

_AMOUNT = Meaning(PREMIUMS, "amount")


@dataclass
class Cells:
    meanings: dict[int, Meaning]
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
    notes: list[str] = field(default_factory=list)
    """The lines of words among the rows passed over."""
    holds: dict[int, str] = field(default_factory=dict)
    """What each unused column holds, if anything."""
    unknown_words: dict[int, list[int]] = field(default_factory=dict)
    """By loose column, the rows whose words are not known."""
    scaled: dict[int, str] = field(default_factory=dict)
    """The unit of each column that was multiplied out."""
    in_years: dict[int, pl.Series] = field(default_factory=dict)
    le_types: dict[int, pl.Series] = field(default_factory=dict)
    """By column of LEs, what the rest of the sheet says of each. Null where it says nothing."""
    objections: dict[int, Objection] = field(default_factory=dict)
    """By row, what speaks against its death."""
    understood: list[str] = field(default_factory=list)
    """What else was made of the sheet, for `check` to show."""


def read_cells(sheet: Sheet, layout: Layout, conventions: Conventions) -> Cells:
    meanings = layout.columns | {
        position: replace(_AMOUNT, unit=each.unit) for position, each in layout.periods.items()
    }
    cells = Cells(meanings)
    schema = {"source_row": pl.Int32(), **{str(position): each.dtype for position, each in meanings.items()}}
    asides = [str(position) for position in layout.asides]
    schema |= dict.fromkeys(asides, pl.String())
    has_deaths = layout.position_of("death_date") is not None
    frames, last_row = [pl.DataFrame(schema=schema)], layout.row
    for first_day in filter(None, (each.first_day for each in layout.periods.values())):
        note_order(first_day, conventions)
    for batch in sheet.batches(layout.row):
        _check_lengths(batch, sheet.place)
        text, filler = split_filler_rows(batch, layout, last_row)
        cells.passed_over += filler
        if filler:
            cells.notes += notes_in(batch, filler)
        if text.is_empty():
            continue
        last_row = text["source_row"][-1]
        if last_row > limits.MAX_ROWS:
            raise refusal(limits.TOO_MANY_ROWS, sheet.place)
        if "fault" in text.columns and (faults := text.select("source_row", "fault").drop_nulls()).height:
            raise InputError(Problem(fault, sheet.place, row) for row, fault in faults.head(MAX_PROBLEMS).iter_rows())
        _note_unused(cells, text, layout)
        cells.objections |= objections_in(text, layout) if has_deaths else {}
        typed = [
            _column(cells, text, position, each, sheet, layout, conventions) for position, each in meanings.items()
        ]
        frames.append(pl.DataFrame([text["source_row"], *typed, *text.select(asides)]))
        if len(cells.problems) >= MAX_PROBLEMS and (conventions.is_settled or not conventions.is_waiting):
            raise InputError([*cells.problems, Problem("has too many problems to list them all", sheet.place)])
    cells.rows, total = without_bare_total(pl.concat(frames, rechunk=False), meanings)
    cells.passed_over += total
    return cells


def _note_unused(cells: Cells, text: pl.DataFrame, layout: Layout) -> None:
    for position in layout.unused:
        header, column = layout.header[position], text[str(position)]
        is_spilt = not header and position > 0 and column.equals(text[str(position - 1)])
        is_settled = is_spilt or position in layout.ignored or cells.holds.get(position, TEXT) != TEXT
        if not is_settled and (sort := sort_of(column, header)):
            cells.holds[position] = sort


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
    column = with_own_words(text[str(position)], conventions.settings.words.get(meaning.name, {}))
    values, causes = _parsed(column, meaning, sheet, conventions, SheetColumn(sheet.place, layout.header[position]))
    if causes is not None and meaning.is_loose and meaning.dtype in (pl.String, pl.Boolean):
        if unknown := text["source_row"].filter(causes.is_not_null()).to_list():
            cells.unknown_words.setdefault(position, []).extend(unknown)
        causes = None
    if sheet.is_typed and (is_placeholder := column.eq_missing(UNCALCULATED)).any():
        values = values.zip_with(~is_placeholder, values.clear(len(values)))
        causes = pl.select(pl.when(is_placeholder).then(pl.lit(NOT_CALCULATED)).otherwise(causes)).to_series()
    if meaning.is_id:
        cells.zero_led |= (
            {position} if column.str.starts_with("0").any() or column.str.starts_with("=").any() else set()
        )
        cells.numeric |= {position} if sheet.is_typed and column.str.ends_with(TYPED).any() else set()
    if meaning.name == "ssn" and is_masked_ssn(column).any():
        cells.masked.add(position)
    if causes is not None and causes.count() and len(cells.problems) < MAX_PROBLEMS:
        label = layout.header[position] if layout.kind is None or position in layout.periods else meaning.name
        failed = text.select("source_row", column.str.strip_suffix(TYPED).alias("cell"), causes.alias("cause"))
        found = problems_in(failed.drop_nulls("cause"), "cell", pl.col("cause"), sheet.place)
        cells.problems += [Problem(each.cause, each.file, each.row, label, each.value) for each in found]
        cells.unreadable |= {(each.row, meaning.name) for each in found}
    return values.alias(column.name)


def _parsed(column: pl.Series, meaning: Meaning, sheet: Sheet, conventions: Conventions, name: SheetColumn) -> Parsed:
    if not column.count():
        return Parsed(column.cast(pl.Null).cast(meaning.dtype))
    if meaning.dtype == pl.Date:
        texts = column.str.strip_suffix(TYPED) if sheet.is_typed else column
        return parse_dates(texts, meaning, conventions, name, sheet.day_0)
    if meaning.dtype == pl.Float64:
        return parse_numbers(column, meaning, conventions, name, sheet.delimiter)
    return parse_words(column, meaning)
