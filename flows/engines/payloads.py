"""Jobs packed for another process, with what they have in common packed once."""

import io
import pickle
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any, Generic, TypeVar

import polars as pl

from lifeval.schemas.errors import LifevalError
from lifeval.tasks.records.series import FlatSeries
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.valuation import METHOD_VERSION

Sent = TypeVar("Sent")

READY = b"lifeval worker ready\n"
"""A worker process's first words. Whatever its start-up printed before them is passed over."""

_ALWAYS_SHARED = (FlatSeries, Assumptions)
_TOO_SMALL_TO_SHARE = (int, float, str, type(None))


class Payload:
    """Bytes that neither Dask nor Prefect can walk or print, since a book holds birth dates."""

    def __init__(self, content: bytes) -> None:
        self.content = content

    def __sizeof__(self) -> int:
        return len(self.content)


@cache
def software() -> str:
    """What must be the same on two machines for their figures to be."""
    packages = [f"{name} {version(name)}" for name in ("lifeval", "numpy", "scipy", "polars")]
    return ", ".join([*packages, f"method {METHOD_VERSION}"])


class Packer(Generic[Sent]):
    """Packs one job after another, and calls `send` once for each part that they share."""

    def __init__(self, send: Callable[[Payload], Sent]) -> None:
        self._send = send
        # Both are by id, and keep their objects alive so that no id is used again.
        self._last_arguments: dict[int, object] = {}
        self._last_parts: dict[int, tuple[object, Sent]] = {}

    def pack(self, function: Callable[..., object], arguments: tuple[object, ...]) -> tuple[Payload, list[Sent]]:
        parts: dict[int, tuple[object, Sent]] = {}

        def place_of(value: object) -> int | None:
            key = id(value)
            if not isinstance(value, _ALWAYS_SHARED) and key not in self._last_arguments:
                return None
            if key not in parts:
                parts[key] = self._last_parts.get(key) or (value, self._send(Payload(pickle.dumps(value))))
            return list(parts).index(key)

        class Pickler(pickle.Pickler):
            persistent_id = staticmethod(place_of)
            reducer_override = staticmethod(_without_nulls)

        content = io.BytesIO()
        Pickler(content).dump((function, arguments))
        self._last_arguments = {id(each): each for each in arguments if not isinstance(each, _TOO_SMALL_TO_SHARE)}
        self._last_parts = parts
        return Payload(content.getvalue()), [sent for _, sent in parts.values()]


def _without_nulls(value: object) -> Any:  # noqa: ANN401
    """Most of a book's bytes would be those of columns that the fund does not use."""
    if type(value) is not pl.DataFrame or not value.height:
        return NotImplemented
    filled = value[[column.name for column in value if column.null_count() < value.height]]
    return NotImplemented if filled.width in (0, value.width) else (_with_nulls, (filled, value.clear()))


def _with_nulls(filled: pl.DataFrame, empty: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame([filled[each.name] if each.name in filled else each.clear(filled.height) for each in empty])


def run_payload(senders_software: str, job: Payload, parts: list[Payload]) -> Payload:
    """On a Dask worker. Each job checks the software, since a worker can join at any time."""
    if software() != senders_software:
        raise LifevalError(f"a Dask worker has {software()}, but this machine has {senders_software}")
    return run_job(job, [unpack(part) for part in parts])


def run_job(job: Payload, shared: list[object]) -> Payload:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, place: int) -> object:
            return shared[place]

    function, arguments = Unpickler(io.BytesIO(job.content)).load()
    return Payload(pickle.dumps(function(*arguments)))


def keep(payload: Payload) -> Payload:
    return payload


def unpack(result: Payload) -> Any:  # noqa: ANN401
    return pickle.loads(result.content)
