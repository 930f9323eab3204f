"""The results of risk and hedge runs. The docstrings and descriptions become the views' comments."""

from datetime import date, datetime

import pandera.polars as pa

from lifeval.schemas.columns import Model
from lifeval.schemas.results.backtest import BacktestRun, Forecast, MethodRecord, Sale
from lifeval.schemas.results.fields import Money, about


class Run(pa.DataFrameModel):
    paths: int = about("How many futures were simulated.")
    seed: int = about("With the snapshot and the settings, it fixes every figure.")
    settings: str = about("The run's settings, as JSON.")
    software_version: str = about("The version of lifeval.")
    created_at: datetime = about("When it was made, in UTC.")


class OfRiskRun(pa.DataFrameModel):
    risk_run_id: int = about("Risk runs are numbered from 1, over the whole fund.")


class RiskRun(Run, OfRiskRun):
    """One row a risk run: how it was made."""


class Sensitivity(OfRiskRun):
    """The whole fund repriced, one row for each risk run and shock."""

    shock: str = about("What was moved, and how far.")
    shock_order: int = about("Sort by this to put like shocks together.")
    value: Money = about("The fund's value under the shock, without receivables.")
    change: Money = about("That less the snapshot's value.")
    alpha: float = about("The α that it was priced at.")


class Statistic(OfRiskRun):
    """What the simulation found, one row for each risk run and statistic."""

    statistic: str = about(
        "Of the fund's value: mean, sd, standard_error (of the mean), the percentiles p1 to p99, and "
        "expected_shortfall_95 and _99 (the mean value on the worst 5% and 1% of paths). "
        "premium_reserve_95 and _99: the opening cash that is enough on that share of paths. "
        "irr_p1 to irr_p99: the yearly return on the snapshot's value. The rest are in docs/risk.md."
    )
    value: float = about("Money, a rate or a chance (0.05 means 5%), or a number of months.")


class CashFlowBand(OfRiskRun):
    """Percentiles of the simulated cash flow, undiscounted, for each risk run and future month.

    Receivables and policies floored at zero are left out.
    """

    cash_flow_date: date = about("The future month's last day.")
    net_mean: Money = about("The month's benefits less its premiums and fees: the mean over the paths.")
    net_p5: Money = about("Its 5th percentile.")
    net_p50: Money = about("Its median.")
    net_p95: Money = about("Its 95th percentile.")
    cumulative_p5: Money = about("The net cash flow from the valuation to the month's end: its 5th percentile.")
    cumulative_p50: Money = about("Its median.")
    cumulative_p95: Money = about("Its 95th percentile.")
    chance_cash_has_run_out: float = about("By this month. Null if no cash balance was given.", null=True)


class OfHedgeRun(pa.DataFrameModel):
    hedge_run_id: int = about("Hedge runs are numbered from 1, over the whole fund.")


class HedgeRun(Run, OfHedgeRun):
    """One row a hedge run: how it was made, and on what book."""

    liabilities_file: str = about("The name of the file with the insurer's book.")
    liabilities_hash: str = about("SHA-256 of that file.")
    liabilities_policies: int = about("How many policies it holds.")
    liabilities_value: Money = about("Their expected benefits less premiums, discounted.")


class Hedge(OfHedgeRun):
    """The fund as a hedge for an insurer's book, one row for each hedge run and pair of loadings."""

    fund_loading: float = about("a: the loading of the fund's lives on the common factor.")
    liabilities_loading: float = about("b: that of the insurer's lives.")
    liabilities_sd: Money = about("The standard deviation of the liabilities' value.")
    fund_sd: Money = about("That of the fund's value.")
    hedged_sd: Money = about("That of the fund less the liabilities.")
    eta: float = about("η = 1 − hedged_sd² / (liabilities_sd² + fund_sd²).")
    best_holding: float = about("The multiple of the fund that leaves the least variance.")
    best_holding_value: Money = about("That multiple of the snapshot's value.")
    best_hedged_sd: Money = about("The standard deviation that it leaves.")


RUN_TABLES: dict[str, dict[str, Model]] = {
    "risk": {
        "risk_runs": RiskRun,
        "sensitivities": Sensitivity,
        "simulation": Statistic,
        "cash_flow_bands": CashFlowBand,
    },
    "hedge": {"hedge_runs": HedgeRun, "hedge": Hedge},
    "backtest": {
        "backtest_runs": BacktestRun,
        "backtest": Forecast,
        "backtest_methods": MethodRecord,
        "backtest_sales": Sale,
    },
}
"""By kind of run. Each kind is listed in `<kind>_runs`, and numbered by `<kind>_run_id`."""
