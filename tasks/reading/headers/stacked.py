"""Headers on two or three rows: groups above the columns' names, names that wrap, and a row of units below."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from lifeval.schemas.inputs.kinds import LE_REPORTS, LEDGERS, Kind
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.layout import Layout, header_meaning, renamed_headers
from lifeval.tasks.reading.headers.names import Meaning, header_key
from lifeval.tasks.reading.headers.periods import OTHER_SERIES, Period
from lifeval.tasks.reading.headers.qualifiers import is_underwriter
from lifeval.tasks.reading.headers.tape_names import LIFE
from lifeval.tasks.reading.headers.units import changes_values, is_unit, split_scale

_MOST_ROWS = 3
_VALUE = re.compile(r"[$€£(+-]?\s?\d[\d,. /:%)-]*")
_YEAR = re.compile(r"20\d\d")
_EMPTY_WORDS = re.compile(r"(?i)\b(?:information|info|details?|data|underwriting(?! \w))\b")
_MANY_LES = re.compile(r"(?i)\b(?:LEs|life expectancies|LE reports)\b")
_OF_ALL = re.compile(r"(?i)\b(?:all|amounts|figures|dollars)\b")
_ANOTHERS = re.compile(r"(?i)spouse|owner|beneficiar|seller|trustee|broker|agent|prior|previous|original")
NOT_CURRENT = re.compile(r"(?i)(?<!non)(?<!non[- ])(?<!not )guaranteed|mid-?point")
"""An illustration's columns on charges other than today's."""


class Stack(NamedTuple):
    top: int
    bottom: int
    names: list[str]
    is_sure: bool
    """The rows are plainly one header, even if the last of them would do alone."""


def stacked_headers(sheet: Sheet, alone: Layout, settings: ColumnSettings) -> Iterator[Stack]:
    """Each way in which the row of `alone` could be part of a taller header."""
    first = last = alone.row
    while first > max(alone.row - _MOST_ROWS + 1, 1) and _is_groups(sheet.head[first - 2]):
        first -= 1
    while last < min(alone.row + _MOST_ROWS - 1, len(sheet.head)) and _continues(sheet.head[last], alone):
        last += 1
    renamed = renamed_headers(settings, alone.folder)
    for top in range(first, alone.row + 1):
        for bottom in range(max(alone.row, top + 1), last + 1):
            has_units = bottom > alone.row and _is_units(sheet.head[bottom - 1], sheet.head[bottom - 2])
            has_merges = any(top <= each.top < bottom and each.right > each.left for each in sheet.merges)
            has_marks = any(
                LIFE.search(cell) or is_unit(cell) for row in sheet.head[top - 1 : bottom - 1] for cell in row
            )
            is_sure = has_units or (bottom == alone.row and (has_merges or has_marks))
            for spreads in (False,) if has_merges else (False, True):
                rows = [
                    _spread(sheet, number, spreads=spreads) if number < bottom - has_units else sheet.head[number - 1]
                    for number in range(top, bottom + 1)
                ]
                yield Stack(top, bottom, _names(rows, alone.kind, renamed), is_sure)


def _is_groups(row: list[str]) -> bool:
    """A title is one cell at the left, or speaks of the scale of all the amounts."""
    words = [position for position, cell in enumerate(row) if cell.strip() and not _is_value(cell)]
    scales = [row[position] for position in words if split_scale(row[position])[1]]
    if any(map(_OF_ALL.search, scales)) or (len(words) == 1 and any(map(is_unit, scales))):
        return False
    return len(words) > 1 or words > [0]


def _is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell.strip())) and not _YEAR.fullmatch(cell.strip()) and not is_unit(cell.strip())


def _continues(row: list[str], above: Layout) -> bool:
    """A record has a date or a number under some header that is known."""
    under_known = [row[position] for position in above.columns if position < len(row)]
    return any(row) and not any(map(_is_value, under_known))


def _is_units(row: list[str], above: list[str]) -> bool:
    cells = [cell.strip() for cell, upper in zip_longest(row, above, fillvalue="") if cell.strip() and cell != upper]
    return bool(cells) and all(is_unit(cell) or cell.lower().strip("-") in ("unit", "units", "") for cell in cells)


def _spread(sheet: Sheet, number: int, *, spreads: bool) -> list[str]:
    """A group covers its merged cells. A file that has lost them has blanks up to the next group."""
    row = ["" if _is_value(cell) else cell for cell in sheet.head[number - 1]]
    row += [""] * (max(map(len, sheet.head)) - len(row))
    for merge in sheet.merges:
        if merge.top <= number <= merge.bottom and merge.left < len(row):
            for position in range(merge.left, min(merge.right + 1, len(row))):
                row[position] = row[merge.left]
    for position in range(1, len(row)) if spreads else ():
        row[position] = row[position].strip() or row[position - 1]
    return row


def _names(rows: list[list[str]], kind: Kind | None, renamed: dict[str, str]) -> list[str]:
    columns = [
        list(dict.fromkeys(" ".join(cell.split()) for cell in cells if cell.strip(" -")))
        for cells in zip_longest(*rows, fillvalue="")
    ]
    names = [_name(parts, kind, renamed) if parts else "" for parts in columns[: len(rows[-1])]]
    times = Counter(names)
    return [name if times[name] == 1 else " ".join(parts) for name, parts in zip(names, columns, strict=False)]


def _name(parts: list[str], kind: Kind | None, renamed: dict[str, str]) -> str:
    """One header for a column's cells, with as much of the groups as bears on its meaning."""
    *groups, leaf = parts
    whole = " ".join(parts)
    if not groups or header_key(whole) in renamed:
        return whole
    if leaf.lower() in ("unit", "units"):
        return _name(groups, kind, renamed)
    if is_unit(leaf):
        bare = _name(groups, kind, renamed)
        is_needed = changes_values(leaf) or header_meaning(f"{bare} {leaf}", kind)
        if is_needed or header_meaning(bare, kind) or header_key(bare) in renamed:
            return f"{bare} {leaf}" if is_needed and header_key(bare) not in renamed else bare
    own = header_meaning(leaf, kind)
    group, scale = split_scale(_MANY_LES.sub("" if own else "LE", _EMPTY_WORDS.sub("", " ".join(groups))))
    is_money = isinstance(own, Period) or own is None or own.is_money
    suffix = f" ({scale})" if scale and is_money else ""
    joined = " ".join([*group.replace("(", " ").replace(")", " ").split(), leaf]) + suffix
    if kind is LEDGERS and NOT_CURRENT.search(group):
        return joined
    if isinstance(own, Period):
        return (
            joined
            if OTHER_SERIES.search(group)
            else f"Premium {leaf}{suffix}"
            if "prem" in group.lower()
            else leaf + suffix
        )
    if own is None:
        return leaf if header_key(leaf) in renamed and header_key(joined) not in renamed else joined
    life = LIFE.search(group) if kind is None else None
    short = f"{life[0]} {leaf}{suffix}" if life else leaf + suffix
    if kind is None and own.kind is LE_REPORTS:
        return short if own.report.partition("#")[0] and is_underwriter(LIFE.sub("", group)) else joined
    together = header_meaning(joined, kind)
    says_more = isinstance(together, Meaning) and (kind is not None or together.kind is not LE_REPORTS)
    return joined if says_more or _ANOTHERS.search(group) else short if header_meaning(short, kind) else leaf + suffix
