"""An empty database is slow to make and the same for every fund, so a process makes each kind once."""

from collections.abc import Callable, Iterable
from pathlib import Path

from lifeval.tasks.support.hashing import hash_texts

_made: dict[str, bytes] = {}


def write_blank(path: Path, definition: Iterable[str], make: Callable[[Path], None]) -> None:
    """`make` must leave a closed database with no fund's rows, which depends on nothing but `definition`."""
    key = hash_texts(definition)
    if key in _made:
        path.write_bytes(_made[key])
    else:
        make(path)
        _made[key] = path.read_bytes()
