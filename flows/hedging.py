"""The fund as a hedge for an insurer's book, on a stored snapshot."""

from pathlib import Path

from lifeval.flows.engines.choice import require_dask
from lifeval.flows.engines.spreading import spread_over
from lifeval.flows.engines.steps import Step
from lifeval.flows.risk import simulate_batches
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_name
from lifeval.tasks.analysis.risk.choices import hedge_settings
from lifeval.tasks.analysis.risk.hedge import hedge_batches, hedge_table
from lifeval.tasks.analysis.risk.liabilities import liabilities_of, read_book
from lifeval.tasks.analysis.risk.portfolio import load_portfolio
from lifeval.tasks.analysis.risk.summary import HedgeSummary
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.runs import simulation_facts, store_run


def analyse_hedge(
    step: Step,
    fund: Fund,
    month: str | None,
    file: Path,
    *,
    dask: str | None = None,
    progress: bool = False,
    **choices: object,
) -> HedgeSummary:
    """`choices` are the fields of `HedgeSettings`."""
    require_dask(dask)
    settings = hedge_settings(fund.settings().risk, choices)
    book = step("read liabilities", read_book, file)
    with writing(fund, "a hedge run") as warehouse:
        snapshot = find_snapshot(warehouse, month)
        portfolio = step("load snapshot", load_portfolio, Archive(warehouse), snapshot)
        if not len(portfolio.kept):
            raise InputError(f"{snapshot.name} has no policy in force with a value, so there is nothing to hedge with")
        liabilities = step("fit liabilities", liabilities_of, book, portfolio, settings)
        owed, moments = step("value liabilities", liabilities.moments, settings.liabilities_loading)
        batches = hedge_batches(portfolio, settings)
        with spread_over(step, dask) as spread:
            paths = simulate_batches(spread, portfolio, batches, with_cash_flows=False, progress=progress)
            values = [each.value for each in paths]
        table = step("hedge", hedge_table, portfolio, settings, batches, values, moments)
        about = {
            **simulation_facts(settings),
            "liabilities_file": book.file,
            "liabilities_hash": book.sha256,
            "liabilities_policies": int(liabilities.count.sum()),
            "liabilities_value": owed,
        }
        run_id, stored = step("store", store_run, warehouse, snapshot, "hedge", about, {"hedge": table})
        step("publish", publish, warehouse, fund)
    return HedgeSummary(
        month=month_name(snapshot.month),
        version=snapshot.version,
        hedge_run_id=run_id,
        value=portfolio.value,
        ignored_columns=book.ignored_columns,
        settings=settings.model_dump(),
        hedge=stored["hedge"].to_dicts(),
        **stored["hedge_runs"].select("liabilities_policies", "liabilities_value").row(0, named=True),
    )
