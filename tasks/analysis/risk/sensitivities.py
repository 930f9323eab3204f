"""The fund's value under the standard shocks and the user's own."""

from dataclasses import replace
from decimal import Decimal

import polars as pl

from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.risk.shocks import Shock, shocked_values
from lifeval.schemas.errors import InputError
from lifeval.schemas.settings.risk import (
    ALPHA_SHOCKS,
    COST_SHOCKS,
    SHAPE_SHOCKS,
    STANDARD_SHOCKS,
    RiskSettings,
    ShockSettings,
)
from lifeval.tasks.analysis.risk.carriers import with_carrier_shocked
from lifeval.tasks.analysis.risk.portfolio import Portfolio

_OF_TERMS = ("cost_of_insurance", "carrier", "carrier_pays", "carrier_cap")
"""The parts of a shock that change the policies themselves."""


def sensitivities(portfolio: Portfolio, settings: RiskSettings) -> pl.DataFrame:
    prefix = "fitted_" if portfolio.fitted else ""
    ends = [
        ShockSettings(name=label, alpha=portfolio.stored[prefix + column])
        for column, label in ALPHA_SHOCKS.items()
        if portfolio.stored[prefix + column] is not None
    ]
    chosen = {
        each.label: each for each in (*STANDARD_SHOCKS, *COST_SHOCKS * bool(portfolio.at_cost), *ends, *settings.shocks)
    }
    shocks = {
        label: Shock(**{"alpha": portfolio.alpha} | each.model_dump(exclude={"name", *_OF_TERMS}, exclude_none=True))
        for label, each in chosen.items()
    }
    alike: dict[tuple[object, ...], list[str]] = {}
    for label, each in chosen.items():
        alike.setdefault(tuple(getattr(each, name) for name in _OF_TERMS), []).append(label)
    found: dict[str, Decimal] = {}
    for labels in alike.values():
        shocked = replace(portfolio, policies=_policies_under(chosen[labels[0]], portfolio))
        values = shocked_values(
            portfolio.population.lives, shocked.policies, portfolio.in_force, [shocks[each] for each in labels]
        )
        found |= dict(zip(labels, map(shocked.total, values), strict=True))
    totals = [found[label] for label in shocks]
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


def _policies_under(shock: ShockSettings, portfolio: Portfolio) -> Policies:
    policies = _policies_at(shock.cost_of_insurance, portfolio)
    return with_carrier_shocked(policies, portfolio.holdings, shock) if shock.carrier else policies


def _policies_at(cost: float, portfolio: Portfolio) -> Policies:
    if not cost:
        return portfolio.policies
    if portfolio.at_cost is None:
        raise InputError(
            "a shock to the cost of insurance needs illustrations, and no policy in force has its premiums from one. "
            "Shock the premiums instead"
        )
    return portfolio.at_cost(cost)


def _shapes(portfolio: Portfolio) -> dict[str, Shape]:
    """The fitted level, and the fitted wear-off, at each end of its interval."""
    shape = portfolio.population.lives.shape
    return {
        label: replace(shape, **{part: portfolio.stored[f"fitted_{part}_{end}"]})
        for (part, end), label in SHAPE_SHOCKS.items()
        if shape
    }
