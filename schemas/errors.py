"""The errors that a user can put right, as opposed to faults in the program."""

from collections.abc import Iterable
from dataclasses import dataclass

_MAX_LINES = 200
_MAX_VALUE_LENGTH = 60


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. Personal data may be in `value`, and never in the other fields."""

    cause: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def describe(self, *, show_value: bool) -> str:
        place = [self.file, f"row {self.row}" if self.row else None, self.column]
        if self.value is not None:
            cut = "..." if len(self.value) > _MAX_VALUE_LENGTH else ""
            place.append(f"value {self.value[:_MAX_VALUE_LENGTH]!r}{cut}" if show_value else "value ***")
        return ": ".join(filter(None, [", ".join(filter(None, place)), self.cause]))


class LifevalError(Exception):
    """A failure whose message says all that a user needs."""


class InputError(LifevalError):
    """Bad files, settings or arguments.

    Its message masks every value, since a shifted column can put a name anywhere and messages reach logs.
    """

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        listed = [Problem(problems)] if isinstance(problems, str) else problems
        self.problems = sorted(listed, key=lambda problem: (problem.file or "", problem.row or 0))
        super().__init__(self.describe(show_values=False))

    def describe(self, *, show_values: bool) -> str:
        lines = [problem.describe(show_value=show_values) for problem in self._shown()]
        if len(self.problems) == 1:
            return lines[0]
        if hidden := len(self.problems) - len(lines):
            lines.append(f"and {hidden:,} more of the same kinds; --json lists them all")
        return "\n  ".join([f"{len(self.problems):,} problems", *lines])

    def _shown(self) -> list[Problem]:
        """A fault repeated down a long file must not crowd out the others."""
        if len(self.problems) <= _MAX_LINES:
            return self.problems
        alike: dict[tuple[str | None, str | None], list[Problem]] = {}
        for problem in self.problems:
            alike.setdefault((problem.file, problem.column), []).append(problem)
        each = max(_MAX_LINES // len(alike), 3)
        return [problem for group in alike.values() for problem in group[:each]]


class FundBusyError(LifevalError):
    """Another run holds the fund."""


class FileInUseError(FundBusyError):
    """Another program has a file open, on a system that then lets nobody replace it."""
