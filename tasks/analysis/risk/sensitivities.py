"""The fund's value under the standard shocks and the user's own."""

import polars as pl

from lifeval.actuarial.risk.shocks import Shock, shocked_values
from lifeval.schemas.settings.risk import ALPHA_SHOCKS, STANDARD_SHOCKS, RiskSettings, ShockSettings
from lifeval.tasks.analysis.risk.portfolio import Portfolio


def sensitivities(portfolio: Portfolio, settings: RiskSettings) -> pl.DataFrame:
    ends = [
        ShockSettings(name=label, alpha=portfolio.stored[column])
        for column, label in ALPHA_SHOCKS.items()
        if portfolio.stored[column] is not None
    ]
    shocks = {
        each.label: Shock(**{"alpha": portfolio.alpha} | each.model_dump(exclude={"name"}, exclude_none=True))
        for each in (*STANDARD_SHOCKS, *ends, *settings.shocks)
    }
    values = shocked_values(portfolio.population.lives, portfolio.policies, portfolio.in_force, list(shocks.values()))
    totals = [portfolio.total(each) for each in values]
    return pl.DataFrame(
        {
            "shock": list(shocks),
            "shock_order": range(1, len(shocks) + 1),
            "value": totals,
            "change": [total - portfolio.value for total in totals],
            "alpha": [shock.alpha for shock in shocks.values()],
        }
    )
