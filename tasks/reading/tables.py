"""A sheet's typed columns into rows of each kind that it holds, checked against the kind's pandera model."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import polars as pl
from pandera.errors import SchemaErrors

from lifeval.schemas.columns import checked
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, POLICIES, PREMIUMS, Kind
from lifeval.tasks.reading.cells import Cells
from lifeval.tasks.reading.formats.sheets import Sheet, place_of
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.tape_names import REPORT_FIGURES
from lifeval.tasks.reading.people import split_names
from lifeval.tasks.reading.values.conventions import Conventions
from lifeval.tasks.reading.values.date_cells import choose_date
from lifeval.tasks.support.problems import MAX_PROBLEMS, problems_in

UNNAMED_UNDERWRITER = "unnamed"
_CHECKED_AT_ONCE = 2_000_000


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
    is_sound: bool = True

    @property
    def place(self) -> str:
        return place_of(self.file, self.sheet)


def tables_of(sheet: Sheet, layout: Layout, cells: Cells, conventions: Conventions) -> list[Table]:
    def columns(kind: Kind, life: int = 1, report: str = "") -> pl.DataFrame:
        # A column of masked numbers says nothing, so it must not blank the stored ones.
        named = {
            each.name: str(position)
            for position, each in layout.columns.items()
            if (each.kind, each.life, each.report) == (kind, life, report)
            and (position not in cells.masked or cells.rows[str(position)].count())
        }
        rows = pl.DataFrame({name: cells.rows[each] for name, each in {"source_row": "source_row", **named}.items()})
        says_mean = "le_months" in named and "mean" in re.findall(
            "[a-z]+", layout.header[int(named["le_months"])].lower()
        )
        if says_mean and "le_type" not in named:
            # Otherwise a report that is on record as a median would stay one.
            rows = rows.with_columns(le_type=pl.when(pl.col("le_months").is_not_null()).then(pl.lit("mean")))
        return _in_own_terms(rows, sheet.place)

    if layout.kind is None:
        policies = columns(POLICIES)
        parts = dict.fromkeys((each.kind, each.life, each.report) for each in layout.columns.values())
        pieces = {part: columns(*part) for part in sorted(parts, key=lambda part: part[1:])}
        frames = {POLICIES: policies, **dict(_of_lives(pieces, policies["policy_id"]))}
        if layout.months:
            frames[PREMIUMS] = policies.select("source_row", "policy_id")
    else:
        frames = {layout.kind: columns(layout.kind)}
    if layout.months:
        frames[PREMIUMS] = _long(frames[PREMIUMS], cells, _due_dates(layout, conventions, sheet.place))
    kept = {layout.columns[position].name for position in cells.zero_led - cells.numeric}
    return [Table(kind, sheet.file, sheet.name, rows, kept, layout.kind is None) for kind, rows in frames.items()]


def check_rows(table: Table) -> list[Problem]:
    """What pandera finds. A life that is named some other way gets its insured_id later."""
    rows, kind = table.rows, table.kind
    if table.is_from_tape or (kind is DEATHS and {"policy_id", "ssn", "last_name"}.intersection(rows.columns)):
        rows = rows.with_columns(insured_id=pl.lit(""))
    problems: list[Problem] = []
    for part in rows.iter_slices(_CHECKED_AT_ONCE):
        try:
            checked(kind.model, part)
        except SchemaErrors as errors:
            failures = errors.failure_cases.select("column", "index").drop_nulls().unique().sort("index")
            for (name,), failed in failures.group_by("column", maintain_order=True):
                expected = pl.lit(f"must be {kind.columns[name].metadata['expects']}")
                cause = pl.when(pl.col(name).is_null()).then(pl.lit("must not be blank")).otherwise(expected)
                problems += problems_in(part[failed["index"]], name, cause, table.place)
            if failures.is_empty():
                raise
        if len(problems) >= MAX_PROBLEMS:
            break
    return problems


def _in_own_terms(rows: pl.DataFrame, place: str) -> pl.DataFrame:
    """Without the columns that only stand for others."""
    if "full_name" in rows.columns:
        first, last = split_names(rows["full_name"])
        rows = rows.drop("full_name").with_columns(each for each in (first, last) if each.name not in rows.columns)
    if "median_le" in rows.columns:
        stated = pl.col("le_type") if "le_type" in rows.columns else pl.lit(None, pl.String)
        other = pl.col("le_months") if "le_months" in rows.columns else pl.lit(None, pl.Float64)
        is_median = other.is_null() & pl.col("median_le").is_not_null()
        cause = 'the header says that the LE is a median. If it is not, set the header to "le_months" under [columns]'
        if problems := problems_in(rows.filter(is_median & (stated == "mean")), "le_type", cause, place):
            raise InputError(problems)
        if "le_months" in rows.columns and "median_le_months" not in rows.columns:
            rows = rows.with_columns(median_le_months=pl.when(other.is_not_null()).then("median_le"))
        rows = rows.with_columns(
            le_months=pl.coalesce(other, "median_le"),
            le_type=pl.when(is_median).then(pl.lit("median")).otherwise(stated),
        ).drop("median_le")
    return rows


def _of_lives(
    pieces: dict[tuple[Kind, int, str], pl.DataFrame], policy_ids: pl.Series
) -> Iterator[tuple[Kind, pl.DataFrame]]:
    """A tape's insureds, reports and deaths, one a row."""
    for kind in (INSUREDS, LE_REPORTS, DEATHS):
        frames = []
        for (of_kind, life, report), piece in pieces.items():
            if of_kind is not kind:
                continue
            # A tape often has a default for these even where there is no second life or no report.
            telling = [name for name in piece.columns if name not in ("source_row", "smoker", "underwriter", "le_type")]
            if kind is LE_REPORTS:
                telling = [name for name in telling if name in (*REPORT_FIGURES, "report_date")]
            is_there = pl.any_horizontal(pl.col(telling).is_not_null()) | (kind is INSUREDS and life == 1)
            rows = piece.with_columns(life=pl.lit(life), policy=policy_ids).filter(is_there)
            if kind is LE_REPORTS and "underwriter" not in rows.columns:
                name = report.partition("#")[0] or f"{UNNAMED_UNDERWRITER} {report.lstrip('#')}".strip()
                rows = rows.with_columns(underwriter=pl.lit(name))
            frames.append(rows)
        if frames:
            yield kind, pl.concat(frames, how="diagonal").sort("source_row", maintain_order=True)


def _due_dates(layout: Layout, conventions: Conventions, place: str) -> dict[int, date]:
    """With one column a month, the order of day and month is the one that puts each in a month of its own."""
    orders = [
        [each.month_first for each in layout.months.values()],
        [each.day_first for each in layout.months.values()],
    ]
    monthly = [days for days in orders if len({(day.year, day.month) for day in days if day}) == len(days)]
    chosen = monthly[0] if len(monthly) == 1 else [choose_date(each, conventions) for each in layout.months.values()]
    days: dict[int, date] = {}
    for position, day in zip(layout.months, chosen, strict=True):
        if not isinstance(day, date) or day in days.values():
            cause = day if isinstance(day, str) else "another column is for the same date"
            raise InputError([Problem(cause, place, layout.row, layout.header[position])])
        days[position] = day
    return days


def _long(schedules: pl.DataFrame, cells: Cells, due_dates: dict[int, date]) -> pl.DataFrame:
    """One row for each filled cell of the months' columns."""
    ordered = sorted(due_dates, key=due_dates.__getitem__)
    amounts = pl.Series("amount", cells.rows.select(map(str, ordered)).to_numpy(order="c").ravel(), nan_to_null=True)
    filled = amounts.is_not_null().arg_true()
    days = pl.Series("due_date", [due_dates[position] for position in ordered])
    return schedules[filled // len(ordered)].with_columns(days.gather(filled % len(ordered)), amounts.drop_nulls())
