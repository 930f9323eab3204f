"""Signs that one α does not describe a fund's deaths, and which of several forecasts did best."""

from functools import cache, partial

import numpy as np
from scipy.special import ndtri

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.experience.exposure import Exposure
from lifeval.actuarial.experience.likelihood import AlphaEstimate, falling_root, slopes_by_life
from lifeval.actuarial.mortality.hazards import MAX_ALPHA

DRIFT_SCORE = float(ndtri(0.995))
"""Chance alone passes it, in either direction, one time in 100."""


def drift_score(years: Floats, actual: Floats, expected: Floats) -> float:
    """The score test for a trend in A/E over these years, whatever its level: standard normal if there is none."""
    if not (actual.sum() > 0 and expected.sum() > 0):
        return 0.0
    shares = expected / expected.sum()
    centred = years - shares @ years
    variance = actual.sum() * (shares @ centred**2)
    return float(actual @ centred / np.sqrt(variance)) if variance > 1e-12 else 0.0


def influential_lives(exposure: Exposure, estimate: AlphaEstimate) -> dict[int, float]:
    """The lives without any one of which α would move by over half its standard error, each with that α."""
    if estimate.alpha is None or estimate.alpha_se is None:
        return {}
    slopes = cache(partial(slopes_by_life, exposure))

    def slope_without(position: int, alpha: float) -> float:
        return float(slopes(alpha).sum() - slopes(alpha)[position])

    found = {}
    for sign, bound in ((1, MAX_ALPHA), (-1, 0.0)):
        edge = estimate.alpha + sign * estimate.alpha_se / 2
        if 0 < edge < MAX_ALPHA and len(exposure.life) > 1:
            # The peak lies beyond the edge if the others' likelihood is still rising there.
            for position in np.flatnonzero(sign * (slopes(edge).sum() - slopes(edge)) > 0).tolist():
                found[int(exposure.life[position])] = falling_root(
                    partial(slope_without, position), *sorted((edge, bound))
                )
    return found


def is_beaten(scores: Floats, best: Floats) -> bool:
    """Whether log scores, one a life, fall short of the best's by more than chance explains at 95%."""
    gaps = best - scores
    return bool(gaps.sum() > max(ndtri(0.975) * np.sqrt(((gaps - gaps.mean()) ** 2).sum()), 1e-9))
