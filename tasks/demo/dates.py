"""Dates for synthetic records."""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Ints
from lifeval.schemas.months import EPOCH_MONTH


def day_in(month: Ints, day: Ints | int) -> pl.Series:
    """Days stay at or below 28, so that moving the whole fund by some months changes no figure."""
    first = (month - EPOCH_MONTH).astype("datetime64[M]").astype("datetime64[D]")
    return pl.Series(first + (np.asarray(day) - 1).astype("timedelta64[D]"))
