"""How many of a recent month's deaths are still unreported."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Floats, Ints

_SMALLEST_RISK_SET = 10
"""Stops one early death with a long delay from standing for every death."""
_ASSUMED_MONTHS = 360


@dataclass(frozen=True)
class Unreported:
    month: int
    shares: Floats
    """The part still unreported of the deaths in `month`, in the month before, and so on. Earlier ones are all in."""

    @classmethod
    def assumed(cls, month: int, mean_delay: float, waited: float = 0) -> Unreported:
        """Each month brings news of the same part of the deaths outstanding, `waited` months past `month` too."""
        return cls(month, (mean_delay / (1 + mean_delay)) ** (np.arange(_ASSUMED_MONTHS) + 1 + waited))

    @classmethod
    def estimated(cls, month: int, death_month: Ints, delay: Ints) -> Unreported:
        """From the deaths reported by `month`, by the chain ladder (Lynden-Bell's estimator).

        A recent death is seen only if its delay was short, so each delay is judged among the deaths old enough
        to have shown it. No delay is taken to be longer than the longest seen.
        """
        with_delay = np.bincount(delay)
        up_to_delay = np.cumsum(with_delay)
        too_recent = np.cumsum(np.bincount(month - death_month + 1, minlength=len(with_delay)))[: len(with_delay)]
        at_risk = np.maximum(up_to_delay - too_recent, np.clip(up_to_delay, 1, _SMALLEST_RISK_SET))
        return cls(month, 1 - np.cumprod((1 - with_delay / at_risk)[:0:-1])[::-1])

    def leaving_out(self, months: Ints) -> Unreported:
        """No death of these months is counted, so none is expected either."""
        back = self.month - months[months <= self.month]
        shares = np.pad(self.shares, (0, max(back.max(initial=-1) + 1 - len(self.shares), 0)))
        shares[back] = 1
        return Unreported(self.month, shares)

    def share_in(self, months: Ints) -> Floats:
        return np.asarray(np.take(np.append(self.shares, 0), self.month - months, mode="clip"))

    def reported_months(self, first_month: Ints, months: Ints) -> Floats:
        """The length of each run of months, counting a month by the part of its deaths that is reported."""
        earlier = np.cumsum(np.append(self.shares, 0)[::-1])[::-1]
        since = self.month - first_month + 1
        missing = np.take(earlier, since - months, mode="clip") - np.take(earlier, since, mode="clip")
        return np.asarray(np.maximum(months - missing, 0))
