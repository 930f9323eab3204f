"""Array types, and the blocking that bounds every kernel's memory.

Time is the first axis and lives or policies the last, so that a step in time is one contiguous row.
A month is the integer `12 * year + month - 1`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BLOCK_SIZE = 2000
"""Not a power of two, which would make the cells of a column compete for one line of the cache."""
NEVER = 1 << 20
"""A month later than any date."""
_ROWS_TURNED = 128
_BUFFER_SIZE = 1024
_BYTES_KEPT = 32_000_000
"""Just under the most that glibc will learn to keep."""


def blocks(*sort_keys: NDArray[np.integer] | Bools, size: int | None = None) -> Iterator[Ints]:
    """Yield row numbers a block at a time, sorted by the keys so that a block's rows are alike."""
    order = np.lexsort(sort_keys[::-1])
    size = size or BLOCK_SIZE
    for start in range(0, len(order), size):
        yield order[start : start + size]


def expand_ranges(start: Ints, stop: Ints, labels: Ints | None = None) -> tuple[Ints, Ints]:
    """Every position in the ranges [start, stop), and the label, or else the number, of its range."""
    lengths = stop - start
    positions = np.repeat(stop - np.cumsum(lengths), lengths)
    positions += np.arange(len(positions))
    return positions, np.repeat(np.arange(len(start)) if labels is None else labels, lengths)


def compact(values: Floats) -> Floats:
    """Amounts that never change are broadcast from one row. This is that row, so that sums on it cost one row too."""
    return values[:1] if values.strides[0] == 0 else values


def weighted_sum(weights: Floats, values: Floats) -> Floats:
    """Over the first axis, with no array of the products."""
    return np.asarray(weights[0] * values[0] if len(values) == 1 else np.einsum("r...,r...->...", weights, values))


def accumulate(operation: np.ufunc, values: Floats | Ints) -> None:
    """Accumulate down the first axis, in place. Row by row is many times faster than `ufunc.accumulate`."""
    previous = values[0]
    for row in values[1:]:
        previous = operation(previous, row, out=row)


def rows_as_columns(table: Floats, rows: Ints) -> Floats:
    """`table[rows].T`, with each row of the result contiguous. A few at a time are turned within the cache."""
    columns = np.empty((table.shape[1], len(rows)))
    for first in range(0, len(rows), _ROWS_TURNED):
        columns[:, first : first + _ROWS_TURNED] = table[rows[first : first + _ROWS_TURNED]].T
    return columns


@contextmanager
def unbuffered() -> Iterator[None]:
    """Keep numpy from copying a block's rows end to end before each operation, which can double its cost.

    Freeing one large array also teaches glibc to keep a block's memory for the next. Mapping it afresh costs more than
    the arithmetic done in it.
    """
    np.empty(_BYTES_KEPT, dtype=np.uint8)
    with np.errstate():
        np.setbufsize(_BUFFER_SIZE)
        yield
