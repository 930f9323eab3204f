"""Writing a file so that it appears whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_OWNER_ONLY = 0o600
_PRIVATE_UMASK = 0o077
_usual_umasks: list[int] = []
"""The process's own umask, once for each open `private_by_default`."""


@contextmanager
def private_by_default() -> Iterator[None]:
    """Make new files the owner's alone. Nothing else reaches the log that DuckDB keeps beside a database."""
    previous = os.umask(_PRIVATE_UMASK)
    _usual_umasks.append(_usual_umasks[0] if _usual_umasks else previous)
    try:
        yield
    finally:
        usual = _usual_umasks.pop()
        if not _usual_umasks:
            os.umask(usual)


@contextmanager
def replacing(target: Path, *, private: bool = False) -> Iterator[Path]:
    """Yield a path to write, which then takes the target's place.

    Only one writer of a target may run at a time. The draft's folder is the owner's alone, and whatever a killed run
    left in it is cleared.
    """
    folder = target.with_name(f".{target.name}.draft")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(mode=0o700)
    draft = folder / target.name
    try:
        yield draft
        if private:
            draft.chmod(_OWNER_ONLY)
        elif target.exists():
            shutil.copymode(target, draft)
        elif _usual_umasks:
            draft.chmod(0o666 & ~_usual_umasks[0])
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
