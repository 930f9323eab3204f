"""The fund's value under the standard shocks and the user's own."""

from dataclasses import replace

import polars as pl

from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.actuarial.risk.shocks import Shock, shocked_values
from lifeval.schemas.settings.risk import ALPHA_SHOCKS, SHAPE_SHOCKS, STANDARD_SHOCKS, RiskSettings, ShockSettings
from lifeval.tasks.analysis.risk.portfolio import Portfolio


def sensitivities(portfolio: Portfolio, settings: RiskSettings) -> pl.DataFrame:
    prefix = "fitted_" if portfolio.fitted else ""
    ends = [
        ShockSettings(name=label, alpha=portfolio.stored[prefix + column])
        for column, label in ALPHA_SHOCKS.items()
        if portfolio.stored[prefix + column] is not None
    ]
    shocks = {
        each.label: Shock(**{"alpha": portfolio.alpha} | each.model_dump(exclude={"name"}, exclude_none=True))
        for each in (*STANDARD_SHOCKS, *ends, *settings.shocks)
    }
    values = shocked_values(portfolio.population.lives, portfolio.policies, portfolio.in_force, list(shocks.values()))
    totals = [portfolio.total(each) for each in values]
    for label, shape in _shapes(portfolio).items():
        shocks[label] = Shock(portfolio.alpha)
        lives = portfolio.population.lives.shaped(shape)
        totals.append(
            portfolio.total(shocked_values(lives, portfolio.policies, portfolio.in_force, [shocks[label]])[0])
        )
    return pl.DataFrame(
        {
            "shock": list(shocks),
            "shock_order": range(1, len(shocks) + 1),
            "value": totals,
            "change": [total - portfolio.value for total in totals],
            "alpha": [shock.alpha for shock in shocks.values()],
        }
    )


def _shapes(portfolio: Portfolio) -> dict[str, Shape]:
    """The fitted level, and the fitted wear-off, at each end of its interval."""
    shape = portfolio.population.lives.shape
    return {
        label: replace(shape, **{part: portfolio.stored[f"fitted_{part}_{end}"]})
        for (part, end), label in SHAPE_SHOCKS.items()
        if shape
    }
