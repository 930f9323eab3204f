"""Naming the setting, or the flag, that a bad table came from."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.settings.toml import FILE_NAME


@contextmanager
def blaming(setting: str) -> Iterator[None]:
    """Report a ValueError against a key of `[mortality]`."""
    try:
        yield
    except ValueError as error:
        raise InputError([Problem(str(error), FILE_NAME, column=f"mortality.{setting}")]) from None


@contextmanager
def as_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """Where keys of `[mortality]` came from flags, name the flag in an error instead of lifeval.toml."""
    try:
        yield
    except InputError as error:
        named = [(each, flags.get((each.column or "").removeprefix("mortality."))) for each in error.problems]
        raise InputError(
            replace(each, file=None, column=flag) if flag and each.file == FILE_NAME else each for each, flag in named
        ) from None
