"""Each method's past forecasts against what happened, on a stored snapshot's inputs and settings."""

from lifeval.flows.engines.steps import Step
from lifeval.schemas.months import month_name
from lifeval.tasks.analysis.backtest.forecasts import Hindsight, forecast, origins_of, outcomes
from lifeval.tasks.analysis.backtest.verdict import BacktestSummary, backtest_tables
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.records.book import book_at
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.progress import track
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.runs import store_run


def run_backtest(
    step: Step, fund: Fund, month: str | None, horizon: int = 12, *, progress: bool = False
) -> BacktestSummary:
    """`month` is "2025-12", "2025-12@1" or None for the latest."""
    with writing(fund, "a back-test") as warehouse:
        snapshot, archive = find_snapshot(warehouse, month), Archive(warehouse)
        records, assumptions = archive.records(snapshot.last_load_id), archive.assumptions(snapshot)
        model = step("fit curves", build_model, book_at(records, snapshot.month, snapshot.known_at), assumptions)
        hindsight, origins, followed = Hindsight.of(model), origins_of(model, horizon), []
        for origin in track(origins, len(origins), "Forecasting", show=progress):
            forecasts = step(f"forecast from {month_name(origin)}", forecast, records, assumptions, origin)
            followed.append(outcomes(forecasts, hindsight, horizon))
        tables, run = step(
            "compare", backtest_tables, warehouse, model.book, archive.names(snapshot), followed, horizon
        )
        run_id, stored = step("store", store_run, warehouse, snapshot, "backtest", run, tables)
        step("publish", publish, warehouse, fund)
    return BacktestSummary(
        month=month_name(snapshot.month),
        version=snapshot.version,
        backtest_run_id=run_id,
        horizon_months=horizon,
        best_method=stored["backtest_runs"]["best_method"].item(),
        backtest=stored["backtest"].to_dicts(),
        methods=stored["backtest_methods"].to_dicts(),
        sales=stored["backtest_sales"].to_dicts(),
    )
