"""The hedge at each pair of loadings, from the fund's simulated values and the insurer's book."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.risk.hedge import GivenFactor, Hedge
from lifeval.actuarial.risk.scenarios import Scenarios, Uncertainty
from lifeval.schemas.settings.risk import HedgeSettings
from lifeval.tasks.analysis.risk.portfolio import Portfolio


def hedge_batches(portfolio: Portfolio, settings: HedgeSettings) -> list[Scenarios]:
    """For one loading after another. As in the paper, only chance and the common factor are drawn."""
    return [
        batch
        for loading in settings.fund_loading
        for batch in Scenarios.batches(Uncertainty(portfolio.alpha, loading=loading), settings.seed, settings.paths)
    ]


def hedge_table(
    portfolio: Portfolio,
    settings: HedgeSettings,
    batches: Sequence[Scenarios],
    values: Sequence[Floats],
    liabilities: Sequence[GivenFactor],
) -> pl.DataFrame:
    """`values` has the fund's, in cents, for each batch."""
    factors = np.concatenate([each.factor() for each in batches]).reshape(-1, settings.paths)
    funds = np.concatenate(values).reshape(-1, settings.paths) / 100
    rows = []
    for a, fund, factor in zip(settings.fund_loading, funds, factors, strict=True):
        for b, given in zip(settings.liabilities_loading, liabilities, strict=True):
            hedge = Hedge.of(fund, factor, given)
            rows.append(
                {
                    "fund_loading": a,
                    "liabilities_loading": b,
                    "liabilities_sd": hedge.deviation(0),
                    "fund_sd": hedge.fund_variance**0.5,
                    "hedged_sd": hedge.deviation(1),
                    "eta": hedge.eta,
                    "best_holding": hedge.best_holding,
                    "best_holding_value": hedge.best_holding * float(portfolio.value),
                    "best_hedged_sd": hedge.deviation(hedge.best_holding),
                }
            )
    return pl.DataFrame(rows)
