"""Dated amounts for each policy: premiums due, or death benefits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import NEVER, Floats, Ints, accumulate, expand_ranges


@dataclass(frozen=True)
class Schedules:
    """Each version of a policy's schedule is a slice of `month` and `amount`, in date order.

    Versions are sorted by policy, oldest first. The two long arrays are shared, never copied.
    """

    policy: Ints
    start: Ints
    stop: Ints
    replaced_from: Ints
    """The month from which a later version takes over."""
    month: Ints
    amount: Floats

    @classmethod
    def empty(cls) -> Schedules:
        none = np.empty(0, dtype=np.int64)
        return cls(none, none, none, none, none, np.empty(0))

    @classmethod
    def single(cls, month: Ints, amount: Floats) -> Schedules:
        """One version, for policy 0."""
        zero = np.zeros(1, dtype=np.int64)
        return cls(zero, zero, zero + len(month), zero + NEVER, month, amount)

    def due(self, policies: Ints, first_month: int, months: int) -> Floats:
        """(months, policies): the sum of the amounts due in each month."""
        column, month, amount = self._entries(policies, first_month, first_month + months)
        month *= len(policies)
        month += column - first_month * len(policies)
        return np.bincount(month, amount, months * len(policies)).astype(np.float64, copy=False).reshape(months, -1)

    def latest(self, policies: Ints, first_month: int | Ints, months: int, default: Floats) -> Floats:
        """(months, policies): the latest amount up to each month, or the default before the first."""
        column, month, amount = self._entries(policies)
        if not len(column):
            return np.broadcast_to(default, (months, len(policies)))
        row = np.clip(month - np.broadcast_to(first_month, len(policies))[column], 0, months)
        entry = np.full((months + 1, len(policies)), -1)
        np.maximum.at(entry, (row, column), np.arange(len(column)))
        accumulate(np.maximum, entry)
        return np.where(entry[:-1] < 0, default, amount[entry[:-1]])

    def next_due(self, policies: int, first_month: int) -> Ints:
        """For each policy, the first month from `first_month` on that has an entry, or `NEVER`."""
        versions = np.arange(len(self.policy))
        entry = self._first_from(versions, first_month)
        found = entry < self._first_from(versions, self.replaced_from)
        months = np.full(policies, NEVER)
        np.minimum.at(months, self.policy[found], self.month[entry[found]])
        return months

    def has_any(self, policies: Ints) -> bool:
        return bool(self._versions(policies)[0].size)

    def _versions(self, policies: Ints) -> tuple[Ints, Ints]:
        return expand_ranges(
            np.searchsorted(self.policy, policies, "left"), np.searchsorted(self.policy, policies, "right")
        )

    def _entries(self, policies: Ints, since: int = 0, before: int = NEVER) -> tuple[Ints, Ints, Floats]:
        """The standing entries of these policies in those months: position in `policies`, month and amount."""
        versions, column = self._versions(policies)
        start = self._first_from(versions, since)
        stop = np.maximum(self._first_from(versions, np.minimum(self.replaced_from[versions], before)), start)
        entries, column = expand_ranges(start, stop, column)
        return column, self.month[entries], self.amount[entries]

    def _first_from(self, versions: Ints, month: int | Ints) -> Ints:
        """Where each version reaches this month, by bisecting them all at once."""
        low, high, month = self.start[versions], self.stop[versions], np.broadcast_to(month, len(versions))
        while (searching := np.flatnonzero(low < high)).size:
            middle = (low[searching] + high[searching]) // 2
            too_early = self.month[middle] < month[searching]
            low[searching[too_early]] = middle[too_early] + 1
            high[searching[~too_early]] = middle[~too_early]
        return low
