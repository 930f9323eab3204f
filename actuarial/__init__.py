"""The mathematics of the valuation: arrays in, arrays out.

Only the names in `__all__` are public.

>>> hazards = monthly_hazards(soa_table(3265).rates(age=80))
>>> round(float(mean_le(hazards, multiplier=2.5)), 2)
104.17
"""

from lifeval.actuarial.mortality.expectancy import mean_le, median_le, solve_multiplier
from lifeval.actuarial.mortality.tables import MortalityTable, monthly_hazards
from lifeval.actuarial.mortality.xtbml import soa_table

__all__ = ["MortalityTable", "mean_le", "median_le", "monthly_hazards", "soa_table", "solve_multiplier"]
