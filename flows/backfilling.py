"""Valuing a range of months."""

from datetime import date
from itertools import tee

from lifeval.flows.engines.spreading import spread_over
from lifeval.flows.engines.steps import Job, Spread, Step, in_turn
from lifeval.flows.reconciling import roll_forward_and_publish, roll_pairs_forward
from lifeval.schemas.months import month_name
from lifeval.schemas.results.summary import BackfillSummary
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.pairs import missing_pairs
from lifeval.tasks.records.book import book_at
from lifeval.tasks.run.backfill import is_long, plan_backfill, resuming, summarise_backfill
from lifeval.tasks.run.commit import commit_inputs, commit_month
from lifeval.tasks.run.comparing import ComparedFund, compare
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.run.stopping import stop_before_the_first_month
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.progress import track
from lifeval.tasks.valuation.valuation import value_month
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
    with writing(fund, purpose) as warehouse:
        intake = step("ingest", read_inbox, warehouse, fund, settings)
        staged = step("compare", compare, warehouse, step("validate", stage_fund, fund, settings, intake))
        plan = step("plan", plan_backfill, warehouse, staged, months, known_at)
        stop_before_the_first_month(warehouse, staged, months, known_at)
        archive = staged.archive(warehouse)
        with spread_over(step, dask, is_long=is_long(staged, plan)) as spread:
            value_months(step, spread, archive, resuming(warehouse, staged, months, plan), plan, progress=progress)
            commit_inputs(warehouse, staged)
            roll_forward_and_publish(step, fund, archive, spread=spread, progress=progress)
        return summarise_backfill(warehouse, staged, months, set(plan))


def value_months(
    step: Step,
    spread: Spread,
    archive: Archive,
    staged: ComparedFund,
    plan: dict[int, date],
    *,
    progress: bool = False,
) -> None:
    """Wherever the months are valued, they are stored here, in order.

    Each is rolled forward to here too, while its book and results are at hand: to send them away costs as much.
    """
    books, to_value = tee(book_at(staged.records, month, cutoff) for month, cutoff in plan.items())
    jobs = (Job(f"value {month_name(book.month)}", (book, staged.assumptions)) for book in to_value)
    valued = track(zip(books, spread(value_month, jobs), strict=True), len(plan), "Valuing", show=progress)
    commits = (
        step(f"snapshot {month_name(book.month)}", commit_month, archive, staged, book, valuation)
        for book, valuation in valued
    )
    pairs = (pair for commit in commits for pair in missing_pairs(archive.warehouse, commit.snapshot.month))
    roll_pairs_forward(in_turn(step), archive, pairs)
