"""Valuing a range of months."""

from datetime import date
from itertools import tee

from lifeval.flows.engines.spreading import spread_over
from lifeval.flows.engines.steps import Job, Spread, Step
from lifeval.flows.reconciling import roll_forward_and_publish
from lifeval.schemas.months import month_name
from lifeval.schemas.results.summary import BackfillSummary
from lifeval.tasks.records.book import book_at
from lifeval.tasks.run.backfill import plan_backfill, resuming, summarise_backfill
from lifeval.tasks.run.commit import commit_inputs, commit_month
from lifeval.tasks.run.comparing import ComparedFund, compare
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.run.stopping import stop_before_the_first_month
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.progress import track
from lifeval.tasks.valuation.valuation import value_month
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.opening import writing


def backfill_months(
    step: Step,
    fund: Fund,
    months: range,
    known_at: date | None,
    *,
    dask: str | None = None,
    progress: bool = False,
) -> BackfillSummary:
    settings, purpose = fund.settings(), f"a backfill from {month_name(months[0])} to {month_name(months[-1])}"
    with writing(fund, purpose) as warehouse, spread_over(step, dask) as spread:
        intake = step("ingest", read_inbox, warehouse, fund, settings)
        staged = step("compare", compare, warehouse, step("validate", stage_fund, fund, settings, intake))
        plan = step("plan", plan_backfill, warehouse, staged, months, known_at)
        stop_before_the_first_month(warehouse, staged, months, known_at)
        value_months(step, spread, warehouse, resuming(warehouse, staged, months, plan), plan, progress=progress)
        commit_inputs(warehouse, staged)
        roll_forward_and_publish(step, fund, staged.archive(warehouse), spread=spread, progress=progress)
        return summarise_backfill(warehouse, staged, months, set(plan))


def value_months(
    step: Step,
    spread: Spread,
    warehouse: Database,
    staged: ComparedFund,
    plan: dict[int, date],
    *,
    progress: bool = False,
) -> None:
    """Wherever the months are valued, they are stored here, in order."""
    books, to_value = tee(book_at(staged.records, month, cutoff) for month, cutoff in plan.items())
    jobs = (Job(f"value {month_name(book.month)}", (book, staged.assumptions)) for book in to_value)
    for book, valuation in track(
        zip(books, spread(value_month, jobs), strict=True), len(plan), "Valuing", show=progress
    ):
        step(f"snapshot {month_name(book.month)}", commit_month, warehouse, staged, book, valuation)
