"""What an insurer holds for a whole-life policy, in Aalaei's yearly form, for each 1 of face."""

import numpy as np

from lifeval.actuarial.arrays import Floats


def single_premium(rates: Floats, interest: float) -> float:
    """The value of 1 paid at the end of the year of death. `rates` start at the insured's age and end on 1."""
    alive = np.cumprod(np.append(1, 1 - rates[:-1]))
    return float((alive * rates / (1 + interest) ** np.arange(1, len(rates) + 1)).sum())


def reserve(rates: Floats, years_since_issue: int, interest: float, *, is_paid_up: bool) -> float:
    """The net premium reserve, for a single premium or level yearly ones. `rates` start at the age at issue."""
    at_issue, now = single_premium(rates, interest), single_premium(rates[years_since_issue:], interest)
    return now if is_paid_up else max((now - at_issue) / (1 - at_issue), 0)
