"""Age on a date, nearest or last birthday."""

import numpy as np
from numpy.typing import NDArray

from lifeval.actuarial.arrays import Ints

Dates = NDArray[np.datetime64]


def age_at(birth_date: Dates, on_date: Dates, *, nearest: bool) -> Ints:
    """Whole years of age. A month is complete once the birthday's day of the month is reached."""
    birth_month, on_month = birth_date.astype("datetime64[M]"), on_date.astype("datetime64[M]")
    before_birthday = (on_date - on_month) < (birth_date - birth_month)
    months: Ints = (on_month - birth_month).astype(np.int64) - before_birthday
    return (months + 6) // 12 if nearest else months // 12
