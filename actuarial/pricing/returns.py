"""The rate of return on cash that has already moved."""

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints

_LARGEST_FORCE = np.log(1e4)
_TOLERANCE = 1e-11
_MAX_STEPS = 40


@dataclass(frozen=True)
class PastFlows:
    """The cash of some policies. What is still held counts as received today."""

    policy: Ints
    years_ago: Floats
    amount: Floats
    """Positive if received."""
    monthly_outgo: Floats
    """(months, policies): more, paid at the start of each month up to the one that ends today."""

    def together(self) -> "PastFlows":
        """As if they were one policy."""
        years_ago, day = np.unique(self.years_ago, return_inverse=True)
        sides = [np.bincount(day, self.amount * (sign * self.amount > 0), len(years_ago)) for sign in (1, -1)]
        only = np.zeros(2 * len(years_ago), dtype=np.int64)
        return PastFlows(
            only, np.tile(years_ago, 2), np.concatenate(sides), self.monthly_outgo.sum(axis=1, keepdims=True)
        )

    def irr(self) -> Floats:
        """Effective yearly; −1 if nothing came back. NaN if there is none below 1,000,000%.

        Newton's method on ln(received / paid), both grown to today: it is nearly linear in the force of interest.
        """
        force = np.zeros(self.monthly_outgo.shape[1])
        with np.errstate(all="ignore"):
            for _ in range(_MAX_STEPS):
                (received, received_years), (paid, paid_years) = self._grown(force)
                step = np.log(received / paid) / (paid_years / paid - received_years / received)
                before, force = (
                    force,
                    np.clip(force + np.nan_to_num(step, posinf=0, neginf=0), -_LARGEST_FORCE, _LARGEST_FORCE),
                )
                if np.abs(force - before).max(initial=0) < _TOLERANCE:
                    break
        rates = np.where(np.abs(step) < 100 * _TOLERANCE, np.expm1(force), np.nan)
        return np.where((paid > 0) & ((received == 0) | (force == -_LARGEST_FORCE)), -1.0, rates)

    def _grown(self, force: Floats) -> Floats:
        """(received or paid, 2, policies): each grown to today, and that weighted by the years since."""
        grown = np.abs(self.amount) * np.exp(force[self.policy] * self.years_ago)
        cell = self.policy + len(force) * (self.amount < 0)
        sums = [np.bincount(cell, each, 2 * len(force)).reshape(2, -1) for each in (grown, grown * self.years_ago)]
        growth, (total, timed) = np.exp(force / 12), np.zeros((2, len(force)))
        for outgo in self.monthly_outgo:
            total += outgo
            total *= growth
            timed *= growth
            timed += total
        both = np.stack(sums, axis=1).astype(np.float64)
        both[1] += [total, timed / 12]
        return np.asarray(both)
