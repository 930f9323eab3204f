"""A progress bar on standard error."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

import click

T = TypeVar("T")

_LOG_LINES = 5


def track(items: Iterable[T], total: int, label: str, *, show: bool) -> Iterator[T]:
    """The items, counted off as they are used. A log, which cannot redraw a bar, gets a few lines."""
    if show and total > 1 and sys.stderr.isatty():
        with click.progressbar(items, length=total, label=label, show_pos=True, file=sys.stderr) as bar:
            yield from bar
        return
    for done, item in enumerate(items, start=1):
        yield item
        if show and total > 1 and (done * _LOG_LINES) // total > ((done - 1) * _LOG_LINES) // total:
            print(f"{label}: {done}/{total}", file=sys.stderr, flush=True)
