"""What risk and hedge runs return."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

import polars as pl

from lifeval.schemas.months import month_name
from lifeval.schemas.settings.risk import RiskSettings
from lifeval.tasks.analysis.risk.portfolio import Portfolio


@dataclass(frozen=True)
class RiskSummary:
    month: str
    version: int
    risk_run_id: int
    value: Decimal
    """The snapshot's."""
    alpha_applied: float
    settings: dict[str, Any]
    sensitivities: list[dict[str, Any]]
    simulation: dict[str, float]
    cash_flow_bands: list[dict[str, Any]]

    @classmethod
    def of(cls, portfolio: Portfolio, settings: RiskSettings, run_id: int, tables: Mapping[str, pl.DataFrame]) -> Self:
        return cls(
            month=month_name(portfolio.snapshot.month),
            version=portfolio.snapshot.version,
            risk_run_id=run_id,
            value=portfolio.value,
            alpha_applied=portfolio.alpha,
            settings=settings.model_dump(),
            sensitivities=tables["sensitivities"].to_dicts(),
            simulation=dict(tables["simulation"].iter_rows()),
            cash_flow_bands=tables["cash_flow_bands"].to_dicts(),
        )


@dataclass(frozen=True)
class HedgeSummary:
    month: str
    version: int
    hedge_run_id: int
    value: Decimal
    """The snapshot's."""
    liabilities_policies: int
    liabilities_value: Decimal
    ignored_columns: list[str]
    settings: dict[str, Any]
    hedge: list[dict[str, Any]]
