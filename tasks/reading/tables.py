"""A sheet's typed columns into rows of each kind that it holds."""

import re
from dataclasses import dataclass, field

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, POLICIES, PREMIUMS, Kind
from lifeval.tasks.reading.formats.sheets import Sheet, place_of
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import header_key
from lifeval.tasks.reading.rows.cells import Cells
from lifeval.tasks.reading.rows.first_year import FirstYear
from lifeval.tasks.reading.rows.objections import Objection, objection_to_all
from lifeval.tasks.reading.rows.own_terms import in_own_terms
from lifeval.tasks.reading.rows.premium_rows import from_periods, from_years
from lifeval.tasks.reading.rows.tape_rows import describes_lives, lives_on_two_rows, of_lives, of_lives_on_record
from lifeval.tasks.reading.rows.telling_names import may_be_names
from lifeval.tasks.reading.values.conventions import Conventions

WHOLE_POLICY = ("insured_id", "face_amount", "purchase_date")
"""What a policy's first row must give, beside its id."""

_INSTALMENT = re.compile("(?:modal|monthly|quarterly|current|planned)?premium(?:amount)?")


@dataclass
class Table:
    kind: Kind
    file: str
    sheet: str | None
    rows: pl.DataFrame
    """`source_row`, and the columns that the file has. A tape's rows have `life` and `policy` too."""
    zeros_kept: set[str] = field(default_factory=set)
    """The columns of identifiers which show that they have not lost their leading zeros."""
    is_from_tape: bool = False
    """From a tape that says who its insureds are."""
    is_sound: bool = True
    lacking: list[Problem] = field(default_factory=list)
    """Required columns that it lacks. They are problems only if a row is of a new record."""
    may_be_names: set[str] = field(default_factory=set)
    """Columns of identifiers under a header such as `Insured`, which could as well be over names."""
    says_only_if_filled: set[str] = field(default_factory=set)
    """Columns in which a blank erases nothing that another file said."""
    nil_report: str = ""
    """If it has no rows, the lines above and below the header."""
    headings: list[str] = field(default_factory=list)
    """Its sheet's name, or else its file's, and its titles."""
    objections: dict[int, Objection] = field(default_factory=dict)
    """By row, what speaks against its death."""
    unread_premium: str = ""
    """The header of a column of premiums that was not read."""

    @property
    def place(self) -> str:
        return place_of(self.file, self.sheet)


def tables_of(
    sheet: Sheet, layout: Layout, cells: Cells, conventions: Conventions, first_year: FirstYear
) -> list[Table]:
    parts = dict.fromkeys((each.kind, each.life, each.report) for each in layout.columns.values())
    pieces = {part: _piece(sheet, layout, cells, part) for part in sorted(parts, key=lambda part: part[1:])}
    frames = {layout.kind or POLICIES: pieces[layout.kind or POLICIES, 1, ""]}
    is_from_tape = layout.kind is None and describes_lives(pieces)
    if layout.kind is None:
        frames |= (of_lives if is_from_tape else of_lives_on_record)(pieces, frames[POLICIES]["policy_id"])
    if is_from_tape and (problems := lives_on_two_rows(frames[POLICIES], frames[INSUREDS], sheet.place)):
        raise InputError([*cells.problems, *problems])
    if layout.kind is DEATHS and (objection := objection_to_all(sheet, layout)):
        cells.objections = dict.fromkeys(cells.rows["source_row"], objection) | cells.objections
    if layout.periods:
        schedules = frames[PREMIUMS] if layout.kind else frames[POLICIES].select("source_row", "policy_id")
        frames[PREMIUMS] = from_periods(schedules, sheet, layout, cells, conventions, first_year)
    elif layout.is_by_year:
        frames[PREMIUMS] = from_years(frames[PREMIUMS], sheet.place, first_year)
    kept = {layout.columns[position].name for position in cells.zero_led - cells.numeric}
    return [
        Table(
            kind,
            sheet.file,
            sheet.name,
            rows,
            kept,
            is_from_tape,
            lacking=layout.lacking,
            may_be_names=may_be_names(layout),
            says_only_if_filled=_says_only_if_filled(layout, rows) | left_as_they_were(kind, rows),
            nil_report="" if cells.rows.height else "\n".join([*layout.titles, *cells.notes]),
            headings=[sheet.name_in_words, *layout.titles],
            objections=_objections(cells, rows) if kind is DEATHS else {},
            unread_premium=_unread_premium(layout, cells),
        )
        for kind, rows in frames.items()
    ]


def _piece(sheet: Sheet, layout: Layout, cells: Cells, part: tuple[Kind, int, str]) -> pl.DataFrame:
    # A column of masked numbers says nothing, so it must not blank the stored ones.
    named = {
        each.name: str(position)
        for position, each in layout.columns.items()
        if (each.kind, each.life, each.report) == part
        and (position not in cells.masked or cells.rows[str(position)].count())
    }
    rows = pl.DataFrame({name: cells.rows[each] for name, each in {"source_row": "source_row", **named}.items()})
    says_mean = "le_months" in named and "mean" in re.findall("[a-z]+", layout.header[int(named["le_months"])].lower())
    if says_mean and "le_type" not in named:
        # Otherwise a report that is on record as a median would stay one.
        rows = rows.with_columns(le_type=pl.when(pl.col("le_months").is_not_null()).then(pl.lit("mean")))
    if "le_months" in named and (stated := cells.le_types.get(int(named["le_months"]))) is not None:
        of_le = pl.when(pl.col("le_months").is_not_null()).then(stated)
        rows = rows.with_columns(le_type=pl.coalesce(*({"le_type"} & {*named}), of_le))
    if "closed_date" in named and layout.columns[int(named["closed_date"])].is_loose:
        rows = rows.with_columns(pl.when(pl.col("closed_reason").is_not_null()).then("closed_date"))
    return in_own_terms(rows, sheet.place)


def _objections(cells: Cells, deaths: pl.DataFrame) -> dict[int, Objection]:
    return {row: cells.objections[row] for row in cells.objections.keys() & deaths["source_row"]}


def _unread_premium(layout: Layout, cells: Cells) -> str:
    amounts = [layout.header[position] for position, holds in cells.holds.items() if holds == "amounts"]
    return next((header for header in amounts if _INSTALMENT.fullmatch(header_key(header))), "")


def left_as_they_were(kind: Kind, rows: pl.DataFrame) -> set[str]:
    """The required columns that some dated row of policies leaves blank."""
    if kind is not POLICIES or "as_of" not in rows.columns:
        return set()
    changes = rows.drop_nulls("as_of")
    return {name for name in WHOLE_POLICY if name in rows.columns and changes[name].has_nulls()}


def _says_only_if_filled(layout: Layout, rows: pl.DataFrame) -> set[str]:
    """A list that still says `In Force` does not undo a sale, nor does a risk class of `Standard` a smoking status."""
    names = {each.name for each in layout.columns.values() if each.is_loose and each.kind is not LE_REPORTS}
    says_open = "is_open" in rows.columns and rows["is_open"].any()
    return names | {"closed_reason", "closed_date"} if says_open else names
