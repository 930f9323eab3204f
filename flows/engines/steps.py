"""A flow's one body, run by Prefect or in-process.

A body takes a `Step` and calls each of its steps through it. In-process, Prefect is never imported.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, ParamSpec, Protocol, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_THREADS = 2


class Step(Protocol):
    def __call__(self, name: str, function: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R: ...


def in_process(name: str, function: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    return function(*args, **kwargs)


class Job(NamedTuple):
    name: str
    arguments: tuple[Any, ...]


class Spread(Protocol):
    """Calls a pure function for each job, wherever it likes, and yields the results in order."""

    def __call__(self, function: Callable[..., R], jobs: Iterable[Job], /) -> Iterator[R]: ...


def in_threads(function: Callable[..., R], jobs: Iterable[Job], /) -> Iterator[R]:
    """numpy, Polars and DuckDB do some of their work outside Python's lock, so a second thread pays a little."""
    running: deque[Future[R]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for job in jobs:
            running.append(pool.submit(function, *job.arguments))
            if len(running) > _THREADS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def in_turn(step: Step) -> Spread:
    def spread(function: Callable[..., R], jobs: Iterable[Job], /) -> Iterator[R]:
        return (step(job.name, function, *job.arguments) for job in jobs)

    return spread
