"""Dated amounts for each policy: premiums due, or death benefits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints, accumulate, expand_ranges, rows_as_columns

_CHUNK = 1 << 16
"""Keeps the work within the processor's cache."""


def are_monthly(month: Ints, start: Ints, stop: Ints) -> Bools:
    """Whether each slice has one entry in every month from its first to its last."""
    breaks = np.concatenate(
        [np.flatnonzero(np.diff(month[at : at + _CHUNK + 1]) != 1) + at + 1 for at in range(0, len(month) + 1, _CHUNK)]
    )
    is_unbroken = np.searchsorted(breaks, start, "right") == np.searchsorted(breaks, stop, "left")
    return np.asarray(is_unbroken & (start < stop))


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
    is_monthly: Bools
    """As `are_monthly` gives it."""
    month: Ints
    amount: Floats

    @classmethod
    def empty(cls) -> Schedules:
        none = np.empty(0, dtype=np.int64)
        return cls(none, none, none, none, none > 0, none, np.empty(0))

    @classmethod
    def single(cls, month: Ints, amount: Floats) -> Schedules:
        """One version, for policy 0."""
        zero = np.zeros(1, dtype=np.int64)
        return cls(
            zero, zero, zero + len(month), zero + NEVER, are_monthly(month, zero, zero + len(month)), month, amount
        )

    def postponed(self, months: Ints) -> Schedules:
        """A copy, with each policy's entries so many months later."""
        entries, delay = expand_ranges(self.start, self.stop, months[self.policy])
        stop = np.cumsum(self.stop - self.start)
        return replace(
            self,
            start=stop - (self.stop - self.start),
            stop=stop,
            replaced_from=self.replaced_from + months[self.policy],
            month=self.month[entries] + delay,
            amount=self.amount[entries],
        )

    def due(self, policies: Ints, first_month: int, months: int) -> Floats:
        """(months, policies): the sum of the amounts due in each month."""
        versions, column = self._versions(policies)
        start, stop = self._standing(versions, first_month, first_month + months)
        # A policy's latest version is most of the work. If it is monthly, it is read whole, through a window.
        is_latest = np.diff(column, append=-1) != 0
        window_fits = (start >= months) & (start + months <= len(self.amount))
        is_whole = is_latest & self.is_monthly[versions] & (start < stop) & window_fits
        due = self._read_whole(start[is_whole], stop[is_whole], column[is_whole], first_month, (months, len(policies)))
        entries, column = expand_ranges(start[~is_whole], stop[~is_whole], column[~is_whole])
        np.add.at(due.ravel(), (self.month[entries] - first_month) * len(policies) + column, self.amount[entries])
        return due

    def latest(self, policies: Ints, first_month: int | Ints, months: int, default: Floats) -> Floats:
        """(months, policies): the latest amount up to each month, or the default before the first."""
        versions, column = self._versions(policies)
        if not len(column):
            return np.broadcast_to(default, (months, len(policies)))
        entries, column = expand_ranges(*self._standing(versions, 0, NEVER), column)
        month, amount = self.month[entries], np.append(self.amount[entries], 0)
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

    def last_months(self, policies: int) -> Ints:
        """For each policy, a month that none of its entries is later than. 0 if it has none."""
        months, filled = np.zeros(policies, dtype=np.int64), self.start < self.stop
        np.maximum.at(months, self.policy[filled], self.month[self.stop[filled] - 1])
        return months

    def _read_whole(self, start: Ints, stop: Ints, column: Ints, first_month: int, shape: tuple[int, int]) -> Floats:
        """(months, policies): each of these runs of monthly entries in its column, and 0 in every other cell."""
        if not len(column):
            return np.zeros(shape)
        months, policies = shape
        window, since, until = np.zeros((3, policies), dtype=np.int64)
        since[column] = self.month[start] - first_month
        window[column], until[column] = start - since[column], since[column] + stop - start
        due, month = rows_as_columns(sliding_window_view(self.amount, months), window), np.arange(months)[:, None]
        # Before and after its run, a window shows the entries of other versions.
        due[: since.max()] *= month[: since.max()] >= since
        due[until.min() :] *= month[until.min() :] < until
        return due

    def _versions(self, policies: Ints) -> tuple[Ints, Ints]:
        """The versions of these policies, and each one's position in `policies`."""
        if not len(self.policy):
            return self.policy, self.policy
        return expand_ranges(*(self._first_version.take(each, mode="clip") for each in (policies, policies + 1)))

    @cached_property
    def _first_version(self) -> Ints:
        """For each policy up to the last that has one, and for the next."""
        return np.append(0, np.bincount(self.policy).cumsum())

    def _standing(self, versions: Ints, since: int, before: int) -> tuple[Ints, Ints]:
        """Each version's entries that are in those months and have not been replaced."""
        start = self._first_from(versions, since)
        return start, np.maximum(self._first_from(versions, np.minimum(self.replaced_from[versions], before)), start)

    def _first_from(self, versions: Ints, month: int | Ints) -> Ints:
        """Where each version reaches this month, by bisecting them all at once."""
        low, high, month = self.start[versions], self.stop[versions], np.broadcast_to(month, len(versions))
        runs = np.flatnonzero(self.is_monthly[versions])
        low[runs] = high[runs] = np.clip(low[runs] + month[runs] - self.month[low[runs]], low[runs], high[runs])
        while (searching := np.flatnonzero(low < high)).size:
            middle = (low[searching] + high[searching]) // 2
            too_early = self.month[middle] < month[searching]
            low[searching[too_early]] = middle[too_early] + 1
            high[searching[~too_early]] = middle[~too_early]
        return low
