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
        column, month, amount = self._entries(policies)
        # Amounts outside the period land in a row at either end, which is cut off.
        cell = np.clip(month - (first_month - 1), 0, months + 1) * len(policies) + column
        totals = np.bincount(cell, amount, (months + 2) * len(policies)).astype(np.float64, copy=False)
        return totals.reshape(months + 2, -1)[1:-1]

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
        low, high = self.start.copy(), self.stop.copy()
        while (searching := np.flatnonzero(low < high)).size:
            middle = (low[searching] + high[searching]) // 2
            too_early = self.month[middle] < first_month
            low[searching[too_early]] = middle[too_early] + 1
            high[searching[~too_early]] = middle[~too_early]
        found = np.flatnonzero(low < self.stop)
        found = found[self.month[low[found]] < self.replaced_from[found]]
        months = np.full(policies, NEVER)
        np.minimum.at(months, self.policy[found], self.month[low[found]])
        return months

    def _entries(self, policies: Ints) -> tuple[Ints, Ints, Floats]:
        """The standing entries of these policies: position in `policies`, month and amount."""
        versions, column = expand_ranges(
            np.searchsorted(self.policy, policies, "left"), np.searchsorted(self.policy, policies, "right")
        )
        entries, version = expand_ranges(self.start[versions], self.stop[versions])
        month = self.month[entries]
        stands = month < self.replaced_from[versions][version]
        if not stands.all():
            entries, version, month = entries[stands], version[stands], month[stands]
        return column[version], month, self.amount[entries]
