"""The scale on a curve of (months, lives) hazards that gives each life a chosen mean LE."""

import numpy as np

from lifeval.actuarial.arrays import Floats, accumulate
from lifeval.actuarial.mortality.hazards import CERTAIN_HAZARD

_LOG_MULTIPLIER_LIMIT = 14.0
_TOLERANCE_MONTHS = 1e-8
_MAX_ITERATIONS = 60


def scale_for_le(hazards: Floats, le_months: Floats) -> Floats:
    """Newton's method on the logarithms, kept in a bracket. An LE beyond the table's end gets the longest there is."""
    cumulative = np.minimum(hazards, CERTAIN_HAZARD)
    accumulate(np.add, cumulative)
    lives = cumulative.shape[1]
    target = le_months - 0.5
    solution, active = np.zeros(lives), np.arange(lives)
    low, high = np.full(lives, -_LOG_MULTIPLIER_LIMIT), np.full(lives, _LOG_MULTIPLIER_LIMIT)
    for _ in range(_MAX_ITERATIONS):
        guess = solution[active]
        # Beyond 100 survival is nil, and an exponential that underflows is slow.
        scaled = np.minimum(cumulative * np.exp(guess), 100)
        survival = np.exp(-scaled)
        lived, fall = survival.sum(axis=0), np.einsum("tp,tp->p", survival, scaled)
        low, high = np.where(lived > target, guess, low), np.where(lived > target, high, guess)
        with np.errstate(divide="ignore", invalid="ignore"):
            step = guess + np.log(lived / target) * lived / fall
        step = np.where((step > low) & (step < high), step, (low + high) / 2)
        is_open = np.abs(lived - target) > _TOLERANCE_MONTHS
        if not is_open.any():
            break
        if not is_open.all():
            active, cumulative = active[is_open], cumulative[:, is_open]
            target, low, high = target[is_open], low[is_open], high[is_open]
        solution[active] = step[is_open]
    return np.exp(solution)
