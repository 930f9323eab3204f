"""Warnings as text for people."""

from collections.abc import Iterable
from typing import NamedTuple

from lifeval.schemas.results.summary import SummaryWarning
from lifeval.schemas.warnings import Code
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import WHOLE_FUND, FundWarning

_IN_ORDER = sorted(Code, key=lambda code: code.gravity)
_OTHERS_NAMED = 2


class Group(NamedTuple):
    """The warnings that share a code."""

    code: Code
    warnings: list[FundWarning | SummaryWarning]

    def text(self, others_named: int) -> str:
        """The first in full, and the subjects of a few others."""
        first = self.warnings[0]
        others = list(dict.fromkeys(each.subject for each in self.warnings))[1:]
        text = first.message if first.subject == WHOLE_FUND else f"{first.subject}: {first.message}"
        gap = "\n" if self.code == Code.COLUMN_NOT_USED else " "  # its message ends in lines to paste
        return f"{text}{gap}Likewise {first_few(others, others_named)}." if others else text


def grouped(warnings: Iterable[FundWarning | SummaryWarning]) -> list[Group]:
    """The gravest first."""
    groups: dict[str, Group] = {code: Group(code, []) for code in _IN_ORDER}
    for warning in warnings:
        groups[warning.code].warnings.append(warning)
    return [group for group in groups.values() if group.warnings]


def warning_lines(warnings: Iterable[FundWarning | SummaryWarning]) -> list[str]:
    """One line for each code, however many subjects it has. The `warnings` view lists them all."""
    return [f"[{group.code}] {group.text(_OTHERS_NAMED)}" for group in grouped(warnings)]
