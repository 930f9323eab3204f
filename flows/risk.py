"""Sensitivities and simulation, on a stored snapshot."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from lifeval.actuarial.risk.outcomes import Outcomes
from lifeval.actuarial.risk.scenarios import Scenarios
from lifeval.actuarial.risk.simulation import Paths, simulate
from lifeval.flows.engines.choice import require_dask
from lifeval.flows.engines.spreading import spread_over
from lifeval.flows.engines.steps import Job, Spread, Step
from lifeval.schemas.settings.risk import RiskSettings
from lifeval.tasks.analysis.risk.choices import risk_settings
from lifeval.tasks.analysis.risk.portfolio import Portfolio, load_portfolio
from lifeval.tasks.analysis.risk.sensitivities import sensitivities
from lifeval.tasks.analysis.risk.simulation import cash_flow_bands, resolved, shares_of_work, statistics, uncertainty_of
from lifeval.tasks.analysis.risk.summary import RiskSummary
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.progress import track
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.runs import simulation_facts, store_run


def analyse_risk(
    step: Step,
    fund: Fund,
    month: str | None,
    *,
    shocks: Sequence[Mapping[str, object]] = (),
    only_chance: bool = False,
    dask: str | None = None,
    progress: bool = False,
    **choices: object,
) -> RiskSummary:
    """`month` is "2025-12", "2025-12@1" or None for the latest. `choices` override keys of `[risk]`."""
    require_dask(dask)
    settings = risk_settings(fund.settings().risk, choices, shocks, only_chance=only_chance)
    with writing(fund, "a risk run") as warehouse:
        portfolio = step("load snapshot", load_portfolio, Archive(warehouse), find_snapshot(warehouse, month))
        settings = resolved(settings, portfolio)
        shocked = step("sensitivities", sensitivities, portfolio, settings)
        with spread_over(step, dask) as spread:
            outcomes = simulate_outcomes(spread, portfolio, settings, progress=progress)
        tables = {
            "sensitivities": shocked,
            "simulation": step("statistics", statistics, outcomes, portfolio, settings),
            "cash_flow_bands": step("cash flow bands", cash_flow_bands, outcomes, portfolio, settings),
        }
        run_id, stored = step(
            "store", store_run, warehouse, portfolio.snapshot, "risk", simulation_facts(settings), tables
        )
        step("publish", publish, warehouse, fund)
    return RiskSummary.of(portfolio, settings, run_id, stored)


def simulate_outcomes(spread: Spread, portfolio: Portfolio, settings: RiskSettings, *, progress: bool) -> Outcomes:
    batches = Scenarios.batches(uncertainty_of(settings, portfolio), settings.seed, settings.paths)
    totals = simulate_batches(spread, portfolio, batches, with_cash_flows=True, progress=progress)
    return Outcomes.joined([Outcomes.of(paths, float(portfolio.value), settings.cash) for paths in totals])


def simulate_batches(
    spread: Spread, portfolio: Portfolio, batches: Sequence[Scenarios], *, with_cash_flows: bool, progress: bool
) -> Iterator[Paths]:
    """The whole fund on each batch of paths."""
    shares = shares_of_work(portfolio.kept)
    work = [(rows, scenarios) for scenarios in batches for rows in shares]
    jobs = (
        Job(f"simulate {number} of {len(work)}", (portfolio.population, portfolio.policies, *each, with_cash_flows))
        for number, each in enumerate(work, start=1)
    )
    parts = track(spread(simulate, jobs), len(work), "Simulating", show=progress)
    for scenarios in batches:
        yield Paths.total(islice(parts, len(shares)), scenarios.paths).with_receipt(portfolio.surrendered)
    # The last part is counted off only when another is asked for.
    next(parts, None)
