"""Each method's error in value on simulated funds, and how often drift is seen: `python -m benchmarks.adjustments`.

A fund of men aged 70 to 87 is valued five years after it bought them. Underwriters overstate each one's first excess
by a third. The truth is the value of the survivors' policies on their own true curves.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifeval.actuarial import soa_table
from lifeval.actuarial.arrays import NEVER, Floats, Ints
from lifeval.actuarial.experience.diagnostics import DRIFT_SCORE, drift_score
from lifeval.actuarial.experience.exposure import measure_exposure
from lifeval.actuarial.experience.fitted import estimate_fitted, fitted_exposure
from lifeval.actuarial.experience.likelihood import bayes_alpha, estimate_alpha
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Lives, Reports
from lifeval.schemas.settings.credibility import CredibilitySettings
from lifeval.tasks.valuation.credibility import credibility_haircut

FUNDS, START, HELD, YEARS = 200, 24_000, 60, 55
TRUE_ALPHA, PREMIUM, RATE = 0.75, 0.04, 0.12
_YEAR = (np.arange(12 * YEARS) // 12)[:, None]
WORLDS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "is constant": lambda _, lives: np.ones((1, lives)),
    "wears off by 15% a year": lambda _, lives: np.exp(-0.15 * _YEAR) * np.ones(lives),
    "varies between lives": lambda random, lives: random.gamma(1, size=(1, lives)),
}
"""What multiplies each life's true excess, by month. The last has a mean of 1, and a deviation of 1."""


def value(hazards: Floats) -> float:
    """Of a face of 1 on each life, with no policy carried below zero."""
    alive = np.vstack([np.ones(hazards.shape[1]), np.exp(-np.cumsum(hazards, axis=0))])
    discount = (1 + RATE) ** (-np.arange(len(alive)) / 12)
    return float((discount[1:] @ -np.diff(alive, axis=0) - PREMIUM / 12 * discount[:-1] @ alive[:-1]).clip(0).sum())


def adjustments(lives: Lives, deaths: Ints) -> dict[str, Adjustment]:
    last_month, usual = lives.first_month + HELD - 1, CredibilitySettings()
    exposure = measure_exposure(lives, last_month, deaths)
    haircut, deviations = credibility_haircut(exposure, usual), [usual.level_sd, usual.prior_sd, usual.wear_off_sd]
    fitted = estimate_fitted(*fitted_exposure(lives, last_month, deaths), np.array([0.0, 1, 0]), np.array(deviations))
    return {
        "none": Adjustment(),
        "haircut": Adjustment(1 - (haircut.haircut if haircut else 0)),
        "bayes": Adjustment(bayes_alpha(exposure, usual.prior_sd)),
        "mle": Adjustment(estimate_alpha(exposure).alpha or 0),
        "fitted": fitted.adjustment,
    }


def one_fund(random: np.random.Generator, world: str, count: int) -> tuple[dict[str, float], bool]:
    """Each method's error, and whether A/E on the haircut's basis, the default, is seen to drift."""
    everyone, start = np.arange(count), np.full(count, START)
    baselines = Basis([soa_table(3265)]).baselines(0 * start, random.integers(70, 88, count), start)
    multiplier = 1 + random.lognormal(0, 0.6, count)
    reports = Reports(everyone, 0 * start, start, np.ones(count), baselines, HazardFit(multiplier), 24)
    lives = reports.in_force(start)
    curve = lives.curve(everyone, YEARS)
    true = curve.hazards(0) * (1 + TRUE_ALPHA * (multiplier - 1) * WORLDS[world](random, count))
    lived = (np.cumsum(true[:HELD], axis=0) < random.exponential(size=count)).sum(axis=0)
    found, alive = adjustments(lives, np.where(lived < HELD, START + lived, NEVER)), np.flatnonzero(lived == HELD)
    now, truth = replace(lives, first_month=start + HELD), value(true[HELD:, alive])
    errors = {
        method: value(now.shaped(each.shape).curve(alive, YEARS - HELD // 12).hazards(each.alpha)) / truth - 1
        for method, each in found.items()
    }
    month = np.arange(HELD)[:, None]
    monthly = month == lived, -np.expm1(-curve.hazards(found["haircut"].alpha)[:HELD]) * (month <= lived)
    actual, expected = (each.sum(axis=1).reshape(-1, 12).sum(axis=1) for each in monthly)
    return errors, abs(drift_score(np.arange(HELD / 12), actual, expected)) > DRIFT_SCORE


def main() -> None:
    print("| The excess | Lives | none | haircut | bayes | mle | fitted | Drift seen |")
    print("|---" * 8 + "|")
    for world in WORLDS:
        for count in (300, 1000):
            random = np.random.default_rng(count)
            errors, drifts = zip(*(one_fund(random, world, count) for _ in range(FUNDS)), strict=True)
            by_method = np.array([list(each.values()) for each in errors]).T
            cells = [f"{np.abs(each).mean():.0%} ({each.mean():+z.0%})" for each in by_method]
            print(f"| {world} | {count:,} | {' | '.join(cells)} | {np.mean(drifts):.1%} |", flush=True)


if __name__ == "__main__":
    main()
