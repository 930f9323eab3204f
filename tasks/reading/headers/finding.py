"""Which row, or which two or three rows, are a sheet's header."""

import re

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import LEDGERS, PREMIUMS, Kind
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.layout import Layout, match_header
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.headers.required import check_header
from lifeval.tasks.reading.headers.stacked import NOT_CURRENT, stacked_headers


def find_layout(sheet: Sheet, kind: Kind | None, settings: ColumnSettings) -> Layout:
    """The layout that comes nearest to being whole, with its problems."""
    best = _of_one_row(sheet, kind, settings)
    best_merit = _merit(best, is_sure=False)
    for stack in list(stacked_headers(sheet, best, settings)):
        layout = _checked(sheet, stack.names, kind, settings, stack.bottom)
        layout.height = stack.bottom - stack.top + 1
        if (merit := _merit(layout, is_sure=stack.is_sure)) > best_merit:
            best, best_merit = layout, merit
    above = sheet.head[: best.row - best.height]
    best.titles = [" ".join(dict.fromkeys(filter(None, map(str.strip, row)))) for row in above if any(row)]
    titles = " ".join(best.titles)
    if kind is LEDGERS and NOT_CURRENT.search(titles) and not re.search("(?i)current|non.?guaranteed", titles):
        cause = "its title says that the values are not on current charges. Use the illustration's current columns"
        best.problems.append(Problem(cause, sheet.place, best.row))
    return best


def _of_one_row(sheet: Sheet, kind: Kind | None, settings: ColumnSettings) -> Layout:
    """From the first row that is a whole header, or else the one that comes nearest."""
    best = None
    for row, header in enumerate(sheet.head or [[]], start=1):
        layout = _checked(sheet, header, kind, settings, row)
        if layout.is_whole:
            return layout
        if best is None or layout.known > best.known:
            best = layout
        if layout.known > 2:
            break
    assert best is not None
    return best


def _checked(sheet: Sheet, header: list[str], kind: Kind | None, settings: ColumnSettings, row: int) -> Layout:
    layout = match_header(header, kind, settings, row)
    if kind is PREMIUMS and sheet.is_transposed and layout.periods and layout.position_of("policy_id") is None:
        # With a column for each policy, the corner names the periods below it.
        corner = min(layout.periods) - 1
        if corner >= 0 and layout.header[corner].lower() in ("year", "month", "date", "due date"):
            layout.columns[corner] = Meaning(PREMIUMS, "policy_id")
    check_header(layout, sheet.place, settings)
    return layout


def _merit(layout: Layout, *, is_sure: bool) -> tuple[bool, bool, bool, int]:
    return layout.is_whole, not layout.problems, is_sure, layout.known + len(layout.periods)
