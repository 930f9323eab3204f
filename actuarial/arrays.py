"""Array types, and the blocking that bounds every kernel's memory.

Time is the first axis and lives or policies the last, so that a step in time is one contiguous row.
A month is the integer `12 * year + month - 1`.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BLOCK_SIZE = 2000
"""Not a power of two, which would make the cells of a column compete for one line of the cache."""
NEVER = 1 << 20
"""A month later than any date."""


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


def accumulate(operation: np.ufunc, values: Floats | Ints) -> None:
    """Accumulate down the first axis, in place. Row by row is many times faster than `ufunc.accumulate`."""
    previous = values[0]
    for row in values[1:]:
        previous = operation(previous, row, out=row)
