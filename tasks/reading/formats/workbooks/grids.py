"""A workbook's sheets as grids of text, with merged cells filled in and placeholders marked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import polars as pl

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import TYPED, UNCALCULATED, Merge, Sheet, grid, place_of, whole_sheet
from lifeval.tasks.reading.formats.workbooks.raw import EMPTY_RESULT, RESULT, SHOWN, RawSheet, Row
from lifeval.tasks.reading.limits import refusal

_BATCH_ROWS = 1_000


def filled_sheets(raw_sheets: Iterable[RawSheet], file: str, form: str) -> list[Sheet]:
    """Those that hold anything."""
    sheets, room = [], limits.MAX_WORKBOOK_CELLS
    for raw in raw_sheets:
        place = place_of(file, raw.name)
        frames, room = _frames(raw.rows, place, room)
        if frames:
            cells, shown = _without_units(pl.concat(frames, how="diagonal"))
            cells = _with_merges(_with_placeholders(cells), raw.merges, place)
            blank = Sheet(
                file, form, name=raw.name, is_typed=True, is_hidden=raw.is_hidden, day_0=raw.day_0, shown=shown
            )
            sheets.append(whole_sheet(blank, cells, raw.merges))
    return sheets


def _frames(rows: Iterable[Row], place: str, room: int) -> tuple[list[pl.DataFrame], int]:
    """The filled rows, and the room for cells that is left."""

    def filled() -> Iterator[tuple[int, Row]]:
        nonlocal room
        for number, row in enumerate(rows, start=1):
            room -= len(row)
            if room < 0 or number > limits.MAX_SHEET_ROWS:
                raise refusal(limits.TOO_MANY_CELLS, place)
            while row and not row[-1]:
                row.pop()
            if len(row) > limits.MAX_COLUMNS:
                raise refusal(limits.TOO_WIDE, place, number)
            if row:
                yield number, row

    frames, source = [], filled()
    while batch := list(islice(source, _BATCH_ROWS)):
        numbers, cells = zip(*batch, strict=True)
        width = max(map(len, cells))
        room -= sum(width - len(row) for row in cells)
        frames.append(grid(numbers, cells, width))
    if sum(frame.height for frame in frames) * max((frame.width for frame in frames), default=0) > (
        2 * limits.MAX_WORKBOOK_CELLS
    ):
        raise refusal(limits.TOO_MANY_CELLS, place)
    return frames, room


def _without_units(cells: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame | None]:
    shown, mark = [], f"^{SHOWN}([^{SHOWN}]+){SHOWN}"
    for column in cells.drop("source_row").iter_columns():
        if column.str.starts_with(SHOWN).any():
            position = pl.lit(int(column.name), pl.Int32)
            shown.append(cells.select("source_row", position=position, unit=column.str.extract(mark)).drop_nulls())
            cells = cells.with_columns(column.str.replace(mark, ""))
    return cells, pl.concat(shown) if shown else None


def _with_placeholders(cells: pl.DataFrame) -> pl.DataFrame:
    """A 0 is a true result only in a column whose formulas have others. The last may be a total that was given one."""
    for column in cells.drop("source_row").iter_columns():
        is_empty, is_result = column.str.ends_with(EMPTY_RESULT), column.str.ends_with(RESULT)
        if is_empty.any() or is_result.any():
            is_calculated = is_result.filter(is_empty | is_result).head(-1).any()
            stored = column.str.strip_chars_end(RESULT + EMPTY_RESULT).replace("", None)
            shown = pl.when(is_empty & (not is_calculated)).then(pl.lit(UNCALCULATED)).otherwise(stored)
            cells = cells.with_columns(shown.alias(column.name))
    return cells


def _with_merges(cells: pl.DataFrame, merges: Sequence[Merge], place: str) -> pl.DataFrame:
    """A merged cell is in each row that has anything else. Only a number spreads sideways: text there is a title."""
    if not merges:
        return cells
    numbers = cells["source_row"]
    starts = numbers.search_sorted(pl.Series([each.top for each in merges], dtype=pl.Int32))
    stops = numbers.search_sorted(pl.Series([each.bottom for each in merges], dtype=pl.Int32), "right")
    filled: dict[str, dict[int, str]] = defaultdict(dict)
    room = limits.MAX_WORKBOOK_CELLS
    for merge, start, stop in zip(merges, starts, stops, strict=True):
        if start >= stop or numbers[start] != merge.top or merge.left >= cells.width - 1:
            continue
        if value := cells[start, merge.left + 1]:
            right = min(merge.right, cells.width - 2) if value.endswith(TYPED) else merge.left
            if (room := room - (stop - start) * (right - merge.left + 1)) < 0:
                raise refusal(limits.TOO_MANY_CELLS, place)
            for position in range(merge.left, right + 1):
                filled[str(position)] |= dict.fromkeys(range(start, stop), value)
    return cells.with_columns(
        cells[name].clone().scatter(sorted(values), [values[row] for row in sorted(values)])
        for name, values in filled.items()
    )
