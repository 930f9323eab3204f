"""What a run tells its caller."""

from decimal import Decimal

from lifeval.schemas.months import month_end, month_name
from lifeval.schemas.results.summary import Summary, SummaryWarning
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.records.standing import death_rows
from lifeval.tasks.run.commit import Commit
from lifeval.tasks.run.comparing import ComparedFund
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.run.staleness import stale_months
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import Snapshot, approved_version, list_snapshots, read_result


def summarise(warehouse: Database, staged: ComparedFund, book: Book, commit: Commit, first_month: int) -> Summary:
    snapshot = commit.snapshot
    dead = set(book.lives.drop_nulls("death_date")["insured_id"])
    figures = read_result(warehouse, snapshot, "portfolio_values").row(0, named=True)
    snapshots = list_snapshots(warehouse)
    earlier = [each for each in snapshots if each.is_shown and each.month < snapshot.month]
    previous = earlier[-1] if earlier else None
    before: Decimal | None = read_result(warehouse, previous, "portfolio_values")["value"][0] if previous else None
    return Summary(
        month=month_name(snapshot.month),
        version=snapshot.version,
        is_new_version=commit.is_new,
        approved_version=approved_version(snapshots, snapshot.month),
        stale_months=stale_months(staged, snapshot, snapshots),
        wrong_months=staged.wrong_months(valued_from=first_month),
        changes=staged.new_changes(warehouse, snapshot),
        known_at=snapshot.known_at,
        method=staged.settings.credibility.method,
        previous_month=month_name(previous.month) if previous else None,
        value_change=None if before is None else figures["value"] - before,
        new_deaths=len(dead - _dead_before(staged, snapshot, previous)),
        warnings=[SummaryWarning(**row) for row in commit.warnings.iter_rows(named=True)],
        **figures,
    )


def _dead_before(staged: StagedFund, snapshot: Snapshot, previous: Snapshot | None) -> set[str]:
    """Those that the previous snapshot knew of; with none, those known at the end of the month before."""
    if previous is None:
        dead = known_deaths(staged.records.deaths, month_end(snapshot.month - 1))
    else:
        inputs = staged.intake.inputs
        rows = death_rows(inputs.up_to(previous.last_load_id).renamed(inputs.names))
        dead = known_deaths(rows, previous.known_at, previous.valuation_date)
    return set(dead["insured_id"])
