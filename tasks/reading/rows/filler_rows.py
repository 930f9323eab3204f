"""Rows that are no records: blank ones, totals, the header again, and notes at the foot."""

import math
import re

import polars as pl

from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import Meaning

_MOST_LINES_OF_A_NIL_REPORT = 20
_NOTHING = ["N/A", "n/a", "-", "0"]
_TOTAL = r"(?i)^(?:(?:grand|sub|portfolio|fund)[ -]?)?(?:totals?|sum)(?:$|[ :(])"
NIL_REPORT = (
    r"(?i)^\W*(?:(?:none|nil)(?: re(?:port(?:ed)?|turn)| to report| this \w+)?\W*$|nothing to report"
    r"|(?:there (?:were|are|have been) )?no (?:\w+ ){0,2}?"
    r"(?:deaths?|maturit(?:y|ies)|claims|changes|updates|payments|transactions|activity|records|data)\b)"
)
_END_OF_REPORT = re.compile(
    r"(?i)^(?:#|\*|\(?\d+ (?:rows|records)|(?:notes?|no (?:new )?deaths|source|end of|page|generated|confidential)\b)"
)


def split_filler_rows(text: pl.DataFrame, layout: Layout, last_row: int) -> tuple[pl.DataFrame, list[int]]:
    """The records, and the numbers of the other rows that are not blank. A row with a date is always a record."""
    if text.height > _MOST_LINES_OF_A_NIL_REPORT:
        return _split(text, layout, last_row)
    said = pl.concat_list(pl.exclude("source_row", "fault")).list.filter(~pl.element().is_in(_NOTHING))
    said = said.list.drop_nulls().list.unique()
    is_nil = ((said.list.len() == 1) & said.list.first().str.contains(NIL_REPORT)).fill_null(False)
    records, others = _split(text.filter(~is_nil), layout, last_row)
    return records, sorted([*others, *text.filter(is_nil)["source_row"]])


def _split(text: pl.DataFrame, layout: Layout, last_row: int) -> tuple[pl.DataFrame, list[int]]:
    dates = [str(position) for position, meaning in layout.columns.items() if meaning.dtype == pl.Date]
    if dates and not text[dates[0]].has_nulls() and _are_all_iso_shaped(text[dates[0]]):
        return text, []
    # A totals row may have a count under a date's header.
    has_date = [pl.col(name).str.contains("[0-9]") & (pl.col(name).str.len_bytes() > 4) for name in dates]
    dated = pl.any_horizontal(pl.lit(False), *has_date).fill_null(False)
    is_dated = text.with_columns(dated.alias("is_dated"))["is_dated"]
    if is_dated.all():
        return text, []
    cells = pl.exclude("source_row", "fault")
    is_header = pl.all_horizontal(
        pl.col(str(position)).eq_missing(layout.header[position]) for position in layout.columns
    )
    rows = text.select(
        "source_row",
        filled=pl.sum_horizontal(cells.is_not_null()),
        first=pl.coalesce(cells),
        is_header=is_header,
        is_dated=is_dated,
    ).with_columns(is_total=pl.col("first").str.contains(_TOTAL).fill_null(False) & ~pl.col("is_dated"))
    rows = rows.filter(pl.col("filled") > 0)
    is_other = pl.col("is_total") | pl.col("is_header")
    passed_over = rows.filter(is_other)["source_row"].to_list()

    # A note is one cell of several words below the last record, set apart from it or plainly a note.
    is_words = (pl.col("filled") == 1) & pl.col("first").str.contains(" ")
    last_record = rows.filter(~is_other & ~is_words)["source_row"].last() or last_row
    previous = int(str(last_record))
    for number, first in rows.filter(~is_other, pl.col("source_row") > previous).select("source_row", "first").rows():
        if number > previous + 1 or _END_OF_REPORT.match(first):
            passed_over.append(number)
        else:
            previous = number
    kept = rows.filter(~pl.col("source_row").is_in(passed_over))["source_row"]
    return text.filter(pl.col("source_row").is_in(kept.implode())), sorted(passed_over)


def notes_in(text: pl.DataFrame, passed_over: list[int]) -> list[str]:
    """Those of the rows that are one cell of words."""
    cells = pl.exclude("source_row", "fault")
    rows = text.filter(pl.col("source_row").is_in(passed_over)).select(cells).rows()
    said = [set(row) - {None, *_NOTHING} for row in rows]
    return [each.pop() for each in said if len(each) == 1]


def _are_all_iso_shaped(cells: pl.Series) -> bool:
    """A quick test that spares a clean file the rest: all start with 1 or 2, and are as long as 2025-12-31."""
    lengths = cells.str.len_bytes()
    return lengths.min() == 10 and str(cells.min()) >= "1" and str(cells.max()) < "3"


def without_bare_total(rows: pl.DataFrame, meanings: dict[int, Meaning]) -> tuple[pl.DataFrame, list[int]]:
    """A last row with no label is a total if it holds only numbers, and its amounts are their columns' sums."""
    if rows.height < 2:
        return rows, []
    last, above = rows.row(-1, named=True), rows.head(-1)
    filled = {str(position): meaning for position, meaning in meanings.items() if last[str(position)] is not None}
    amounts = [name for name, meaning in filled.items() if meaning.is_money]
    if not amounts or any(meaning.dtype != pl.Float64 for meaning in filled.values()):
        return rows, []
    if all(math.isclose(above[name].sum(), last[name], rel_tol=1e-9, abs_tol=0.5) for name in amounts):
        return above, [last["source_row"]]
    return rows, []
