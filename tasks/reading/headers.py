"""Which of a file's columns is which."""

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs import Kind


def match_headers(header: list[str], kind: Kind, file: str) -> tuple[dict[str, int], list[str]]:
    """The position of each of the kind's columns that the file has, and the headers left over."""
    names = [name.lower() for name in header]
    problems = [
        Problem("the header has this column more than once", file, 1, name)
        for name in kind.columns
        if names.count(name) > 1
    ] + [
        Problem("the header lacks this required column", file, 1, name)
        for name, column in kind.columns.items()
        if column.required and name not in names
    ]
    if problems:
        raise InputError(problems)
    positions = {name: names.index(name) for name in kind.columns if name in names}
    return positions, [name for name in header if name.lower() not in positions]
