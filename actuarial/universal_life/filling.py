"""How sure each year's rate is, and the rates of the years that a ledger does not settle."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints

MAX_FILLED_RATE = 1 / 12
_PART_YEAR_GAP = 0.1


class Status(IntEnum):
    NONE = 0
    """Charges have ended, or the illustration is refused."""
    SOLVED = 1
    ZERO = 2
    """The account ends the year empty, so the root is only a lower bound."""
    NO_ROOT = 3
    WEAK = 4
    """The account barely depends on the rate."""
    PART_YEAR = 5
    """A short first year is out of line with the second."""
    EXTENDED = 6
    """Beyond the usable rows."""


def is_filled(status: Ints) -> Bools:
    return np.asarray((status != Status.SOLVED) & (status != Status.NONE))


def is_out_of_line(roots: Floats, status: Ints, hazards: Floats) -> Bools:
    """By policy: whether the first two years are solved, at unlike multiples of the table."""
    if len(roots) < 2:
        return np.zeros(roots.shape[1], dtype=np.bool_)
    first, second = roots[:2] / hazards[:2]
    return np.asarray((status[:2] == Status.SOLVED).all(axis=0) & (np.abs(first - second) > _PART_YEAR_GAP * second))


def fill(roots: Floats, status: Ints, hazards: Floats) -> Floats:
    """(years, policies): the solved rates, and in other years the table's shape through the latest of them."""
    first = (status == Status.SOLVED).argmax(axis=0), np.arange(roots.shape[1])
    anchor_rate, anchor_hazard = roots[first], hazards[first]
    rates = np.empty_like(roots)
    for row, (root, hazard) in enumerate(zip(roots, hazards, strict=True)):
        filled = np.minimum(anchor_rate * hazard / anchor_hazard, np.maximum(MAX_FILLED_RATE, anchor_rate))
        stands = (status[row] == Status.SOLVED) | ((status[row] == Status.ZERO) & (root > filled))
        rates[row] = np.where(stands, root, filled)
        anchor_rate, anchor_hazard = np.where(stands, root, anchor_rate), np.where(stands, hazard, anchor_hazard)
    return np.where(status == Status.NONE, 0, rates)
