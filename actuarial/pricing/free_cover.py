"""Premium schedules that stop while the insured is still likely to be alive."""

import numpy as np

from lifeval.actuarial.arrays import Ints
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.projection import project

_NEGLIGIBLE_SURVIVAL = 0.05
_CENTURY_MONTHS = 1200


def ending_early(lives: Lives, policies: Policies, rows: Ints, birth_month: Ints) -> Ints:
    """Those of the rows whose schedule ends over a year before both maturity and age 100, with survival likely."""
    life, second_life = policies.life[rows], policies.second_life[rows]
    youngest = np.maximum(birth_month[life], np.where(second_life == NO_LIFE, 0, birth_month[second_life]))
    needed_until = np.minimum(youngest + _CENTURY_MONTHS, policies.maturity_month[rows])
    short = rows[policies.last_scheduled_month[rows] + 12 < needed_until]
    survival = np.zeros(len(policies.life))
    for block in project(lives, policies, short):
        months = np.clip(policies.last_scheduled_month[block.rows] + 1 - policies.first_month, 0, block.months)
        survival[block.rows] = block.survival(1)[months, np.arange(len(months))]
    return np.asarray(short[survival[short] > _NEGLIGIBLE_SURVIVAL])
