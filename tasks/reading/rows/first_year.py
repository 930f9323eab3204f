"""When `Year 1` of premiums starts. It may be the tape's date, the purchase or the issue, so it is not guessed."""

import json
import re
from dataclasses import dataclass, replace
from datetime import date
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.schemas.inputs.kinds import PREMIUMS
from lifeval.tasks.reading.dates import read_date
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import Meaning, header_key
from lifeval.tasks.reading.limits import refusal
from lifeval.tasks.reading.rows.cells import read_cells
from lifeval.tasks.reading.values.conventions import Conventions
from lifeval.tasks.support.problems import problems_in

_START_HEADER = re.compile("(?:(?:premium|schedule|premiumschedule|year1)start|firstpremium)(?:date|month)?")
_IN_TITLE = re.compile(r"(?i)\byear 1 (?:=|is|starts|begins)(?: on| in)? ([\w ,/-]+)")


@dataclass(frozen=True)
class FirstYear:
    file: str
    sheets: list[tuple[Sheet, Layout]]
    conventions: Conventions

    def starts(self, rows: pl.DataFrame, place: str) -> pl.Series:
        """For each row's policy, the first day of the month in which its first year starts."""
        if rows.is_empty():
            return pl.Series(dtype=pl.Date)
        given = self._setting()
        if month := _month(given) if given else self._in_title(place):
            return pl.repeat(month, rows.height, eager=True)
        days = self._in_column(given)
        if days is None:
            name = json.dumps(PurePosixPath(self.file).name, ensure_ascii=False)
            fault = (
                f"{given!r} is neither a month nor a header of it" if given else "it does not say when Year 1 starts"
            )
            raise refusal(
                f"its premiums are by policy year, and {fault}. Under [input.year_1_starts], "
                f'set {name} = "YYYY-MM", or give the header of a column of dates in the file, such as "Issue Date"',
                place,
            )
        dated = rows.select("source_row", "policy_id").join(days, on="policy_id", how="left", maintain_order="left")
        undated = dated.filter(pl.col("start").is_null()).unique("policy_id", keep="first", maintain_order=True)
        if problems := problems_in(undated, "policy_id", "the file has no one date on which its Year 1 starts", place):
            raise InputError(problems)
        return dated["start"]

    def _setting(self) -> str | None:
        given, names = self.conventions.settings.year_1_starts, (self.file, PurePosixPath(self.file).name)
        patterns = (value for pattern, value in given.items() if any(fnmatchcase(name, pattern) for name in names))
        return next((given[name] for name in names if name in given), None) or next(patterns, None)

    def _in_title(self, place: str) -> date | None:
        titles = [title for sheet, layout in self.sheets if sheet.place == place for title in layout.titles]
        return next((_month(found[1].strip(" ,")) for title in titles if (found := _IN_TITLE.search(title))), None)

    def _in_column(self, header: str | None) -> pl.DataFrame | None:
        for sheet, layout in self.sheets:
            policy, position = layout.position_of("policy_id"), _position(layout, header)
            if policy is None or position is None:
                continue
            layout.ignored.add(position)
            columns = {policy: Meaning(PREMIUMS, "policy_id"), position: Meaning(PREMIUMS, "as_of")}
            only = replace(layout, kind=None, columns=columns, periods={})
            # The first pass lets the column show its own order of day and month.
            cells = [read_cells(sheet, only, self.conventions) for _ in range(2)][-1]
            if cells.problems:
                raise InputError(cells.problems)
            days = cells.rows.select(policy_id=str(policy), start=pl.col(str(position)).dt.month_start())
            return days.drop_nulls().unique().unique("policy_id", keep="none")
        return None


def _position(layout: Layout, header: str | None) -> int | None:
    keys = list(map(header_key, layout.header))
    if header is None:
        return next((position for position in layout.unused if _START_HEADER.fullmatch(keys[position])), None)
    key = header_key(header)
    # A header on two rows has its group before it.
    found = [at for at, each in enumerate(keys) if each == key] or [
        at for at, each in enumerate(keys) if layout.height > 1 and each.endswith(key)
    ]
    return found[0] if len(found) == 1 else layout.position_of(header)


def _month(text: str) -> date | None:
    if re.fullmatch(r"20\d\d", text):
        return date(int(text), 1, 1)
    readings = read_date(text, "due_date")
    months = {day.replace(day=1) for day in (readings.month_first, readings.day_first) if day}
    return months.pop() if len(months) == 1 else None
