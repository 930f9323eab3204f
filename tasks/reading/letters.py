"""Where a problem is in a workbook, as Excel would name the place."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from lifeval.schemas.errors import Problem
from lifeval.tasks.reading.formats.sheets import Sheet, column_letter
from lifeval.tasks.reading.headers.layout import Layout

_PLACED = re.compile(r"\(column [A-Z]+\)$")


@dataclass(frozen=True)
class Letters:
    positions: dict[str | None, int]
    """By header, and by a column's own name where only one header means it."""
    is_transposed: bool

    @classmethod
    def of(cls, sheet: Sheet, layout: Layout) -> "Letters":
        found: dict[str | None, set[int]] = defaultdict(set)
        for position in (*layout.columns, *layout.periods):
            found[layout.header[position]].add(position)
        for position, meaning in layout.columns.items():
            found[meaning.name].add(position)
        return cls({name: min(each) for name, each in found.items() if len(each) == 1}, sheet.is_transposed)

    def placed(self, problem: Problem) -> Problem:
        position = self.positions.get(problem.column)
        if _PLACED.search(problem.cause):
            return problem
        if self.is_transposed and problem.row:
            letter = column_letter(problem.row - 1)
            return replace(problem, row=None if position is None else position + 1, cause=_at(problem, letter))
        return problem if position is None else replace(problem, cause=_at(problem, column_letter(position)))


def with_letters(problems: Iterable[Problem], sheets: Mapping[str, Letters]) -> list[Problem]:
    return [sheets[each.file].placed(each) if each.file and each.file in sheets else each for each in problems]


def _at(problem: Problem, letter: str) -> str:
    return f"{problem.cause} (column {letter})"
