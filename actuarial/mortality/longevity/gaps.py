"""Observed death rates are 0, or unknown, where few were alive or few died. Lee-Carter needs their logarithms."""

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats

_KEPT_AGES = range(40, 95)
"""Ages outside these are left out if their rates are too often lacking."""
_THIN_AGE = 0.25
_MOST_FILLED = 0.05


def usable_ages(is_thin: Bools, first_age: int) -> slice:
    """From above the last thin age among the young, to below the first among the very old."""
    thin = np.flatnonzero(is_thin)
    young, old = thin[thin < _KEPT_AGES.start], thin[thin >= _KEPT_AGES.stop]
    return slice(max(first_age, int(young.max(initial=-1)) + 1), int(old.min(initial=len(is_thin))))


def without_gaps(rates: Floats, first_year: int) -> Floats:
    """Rates by (sex, age, year), each 0 replaced from the years either side. NaN is a row that the file lacks.

    Raises ValueError if a row is lacking, a rate is impossible, or the zeros are more than a few.
    """
    if (wrong := np.argwhere((rates < 0) | (rates > 1))).size:
        raise ValueError(f"the history has a rate outside 0 to 1 at age {wrong[0, 1]} in {first_year + wrong[0, 2]}")
    known = rates > 0
    is_thin = np.asarray((~known).mean(axis=2).max(axis=0) > _THIN_AGE)
    ages = usable_ages(is_thin, int(np.argmax(known.any(axis=(0, 2)))))
    if ages.start >= ages.stop:
        raise ValueError("the history has no age with a rate above 0 in most years")
    gaps = ~known[:, ages]
    if (empty := np.flatnonzero(gaps.all(axis=1).any(axis=0))).size:
        raise ValueError(f"the history has no rates for {first_year + empty[0]}: choose years with lee_carter_years")
    if (absent := np.argwhere(np.isnan(rates[:, ages]))).size:
        raise ValueError(f"the history has no rate at age {ages.start + absent[0, 1]} in {first_year + absent[0, 2]}")
    if is_thin[ages].any() or gaps.mean() > _MOST_FILLED:
        age = ages.start + np.argmax(gaps.sum(axis=(0, 2)))
        raise ValueError(f"the history has too many rates that are 0 or unknown ({gaps.sum():,}), most at age {age}")
    filled = rates[:, : ages.stop].copy()
    filled[:, : ages.start] = np.nan
    for sex, age in np.argwhere(gaps.any(axis=2)) + np.array([0, ages.start]):
        row, given = filled[sex, age], known[sex, age]
        row[~given] = np.exp(np.interp(np.flatnonzero(~given), np.flatnonzero(given), np.log(row[given]))).round(9)
    return filled
