"""Actual over expected, with a confidence interval."""

import numpy as np
from scipy.special import gammaincinv

from lifeval.actuarial.arrays import Floats


def ae_interval(actual: Floats, expected: Floats, unit: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """The 95% interval for actual / expected, taking deaths as Poisson (Garwood's exact interval).

    For amounts, `unit` is Σ q·amount² / Σ q·amount: the size of equal claims that would have the same
    mean and variance. The interval is then approximate. It is NaN where nothing is expected.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        count = actual / unit
        scale = np.where(expected > 0, unit / expected, np.nan)
    lower = np.where(count > 0, gammaincinv(count, 0.025), 0)
    return lower * scale, np.asarray(gammaincinv(count + 1, 0.975) * scale, dtype=np.float64)
