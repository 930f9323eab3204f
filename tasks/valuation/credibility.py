"""The haircut that the settings ask for."""

from lifeval.actuarial.experience.exposure import Exposure
from lifeval.actuarial.experience.haircut import Haircut, solve_haircut, tail_probability
from lifeval.schemas.settings.credibility import CredibilitySettings


def credibility_haircut(exposure: Exposure, settings: CredibilitySettings) -> Haircut | None:
    """None with no exposure, unless the settings have a least haircut."""
    if not exposure.life.size and not settings.haircut_min:
        return None

    def tail_at(alpha: float) -> float:
        probabilities = exposure.death_probabilities(alpha)
        exact = settings.distribution == "exact"
        return tail_probability(probabilities, exposure.deaths, tails=settings.tails, exact=exact)

    if exposure.depends_on_alpha:
        haircut = solve_haircut(tail_at, settings.tolerance, settings.tolerance_schedule)
    else:
        haircut = Haircut(tail_at(1), 0.0)
    return haircut.paced(settings.haircut_weight, settings.haircut_min, settings.haircut_max)
