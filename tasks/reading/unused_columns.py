"""Columns that were not read although they may bear on the value, and the one warning that lists a file's."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.layout import IGNORE, Layout
from lifeval.tasks.reading.headers.likeness import looks_like
from lifeval.tasks.reading.rows.cells import Cells
from lifeval.tasks.reading.values.sorts import TEXT
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import FundWarning

_LONGEST_HEADER = 200


class UnusedColumn(NamedTuple):
    folder: str
    """Whose `[columns]` table settles it."""
    header: str
    remark: str
    is_partly_read: bool = False


def unused_columns(sheet: Sheet, layout: Layout, cells: Cells) -> Iterator[UnusedColumn]:
    where = f"sheet {sheet.name}; " if sheet.name else ""
    for position in sorted(cells.holds.keys() - layout.ignored):
        header, holds = layout.name(position)[:_LONGEST_HEADER], cells.holds[position]
        meant = looks_like(layout, position)
        remarks = [*([holds] if holds != TEXT else []), *([f"looks like {meant}"] if meant else [])]
        if remarks and not (layout.periods and header.lower().startswith("total")):
            yield UnusedColumn(layout.folder, header, where + "; ".join(remarks))
    for position, rows in cells.unknown_words.items():
        setting = f"[input.words.{layout.columns[position].name}]"
        remark = f"{where}row {first_few(rows)} has a word to be given its meaning under {setting}"
        yield UnusedColumn(layout.folder, layout.name(position), remark, is_partly_read=True)


def unused_warnings(file: str, columns: Sequence[UnusedColumn]) -> list[FundWarning]:
    if not columns:
        return []
    listed = ", ".join(f"{each.header!r} ({each.remark})" for each in columns)
    lines = [
        f"These columns were not used: {listed}. "
        f'Add these lines to lifeval.toml, with the column that a header means in place of "{IGNORE}":'
    ]
    for folder in dict.fromkeys(each.folder for each in columns):
        headers = dict.fromkeys(each.header for each in columns if each.folder == folder)
        lines += [f"[columns.{folder}]", *(f'{json.dumps(each, ensure_ascii=False)} = "{IGNORE}"' for each in headers)]
    return [FundWarning(Code.COLUMN_NOT_USED, file, "\n".join(lines))]
