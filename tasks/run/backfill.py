"""Which months of a range need valuing, and what became of them."""

from dataclasses import replace
from datetime import date

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.months import month_name
from lifeval.schemas.results.summary import BackfillSummary, MonthSummary, SummaryWarning
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.book import book_at
from lifeval.tasks.run.commit import require_death_files
from lifeval.tasks.run.comparing import ComparedFund
from lifeval.tasks.run.dates import known_at_for, require_a_plausible_start
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.run.staleness import stale_months
from lifeval.tasks.support.warnings import FundWarning, gather_warnings
from lifeval.tasks.valuation.cover import doubtful_policies, unpriceable
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.valuation import fingerprint, value_month
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import (
    approved_version,
    list_snapshots,
    read_totals,
    read_warnings,
    read_warnings_of_kind,
)

_LONG_POLICY_MONTHS = 60_000


def is_long(staged: StagedFund, plan: dict[int, date]) -> bool:
    """Whether valuing these months takes several times as long as starting a process."""
    return len(plan) > 3 and len(plan) * staged.records.policies.height >= _LONG_POLICY_MONTHS


def plan_backfill(warehouse: Database, staged: StagedFund, months: range, known_at: date | None) -> dict[int, date]:
    """The months whose latest snapshot is missing or out of date, each with its known_at.

    New files are stored with the first snapshot, so every month is checked against them beforehand.
    """
    latest = {each.month: each for each in list_snapshots(warehouse) if each.is_latest}
    require_a_plausible_start(months, latest, staged.records)
    plan: dict[int, date] = {}
    for month in months:
        snapshot = latest.get(month)
        cutoff = known_at_for(month, staged.settings, known_at, snapshot)
        if not snapshot or snapshot.fingerprint != fingerprint(
            book_at(staged.records, month, cutoff), staged.assumptions
        ):
            plan[month] = cutoff
    if plan and staged.intake.files:
        _require_priceable(staged, plan)
    require_death_files(staged, plan)
    return plan


def _require_priceable(staged: StagedFund, plan: dict[int, date]) -> None:
    doubtful = doubtful_policies(staged.records, staged.assumptions.settings, min(plan))
    records = replace(staged.records, policies=doubtful)
    problems: dict[tuple[object, ...], Problem] = {}
    for month, known_at in plan.items() if doubtful.height else ():
        for problem in unpriceable(build_model(book_at(records, month, known_at), staged.assumptions)):
            problems.setdefault((problem.file, problem.row, problem.column), problem)
    if problems:
        raise InputError(problems.values())


def resuming(warehouse: Database, staged: ComparedFund, months: range, plan: dict[int, date]) -> ComparedFund:
    """A file is warned of only when it is read, so the rest of a stopped backfill takes that from a month done."""
    done = [
        each
        for each in list_snapshots(warehouse)
        if each.is_latest and each.last_load_id == staged.records.last_load_id
        if each.month in range(months.start, min(plan, default=months.start))
    ]
    if not done:
        return staged
    book = book_at(staged.records, done[-1].month, done[-1].known_at)
    of_month = gather_warnings([value_month(book, staged.assumptions).warnings, book.late_warnings, staged.doubts])
    of_files = read_warnings(warehouse, done[-1]).join(of_month, on="code", how="anti").select(FundWarning._fields)
    warnings = [*staged.intake.warnings, *(FundWarning(*row) for row in of_files.iter_rows())]
    return replace(staged, intake=replace(staged.intake, warnings=warnings))


def missing_death_files(warehouse: Database, months: range) -> list[SummaryWarning]:
    """What matters of the warnings of a run's earlier months. The others would only repeat the last month's."""
    if not months:
        return []
    missing = read_warnings_of_kind(warehouse, Code.NO_DEATH_FILE).rows_by_key("snapshot_id", named=True)
    return [
        SummaryWarning(**row)
        for each in list_snapshots(warehouse)
        if each.is_latest and each.month in months
        for row in missing.get(each.snapshot_id, [])
    ]


def summarise_backfill(warehouse: Database, staged: ComparedFund, months: range, valued: set[int]) -> BackfillSummary:
    snapshots, totals = list_snapshots(warehouse), read_totals(warehouse)
    latest = [each for each in snapshots if each.is_latest and each.month in months]
    stored = read_warnings(warehouse, latest[-1])
    # A month that was up to date keeps the doubts that it was made with.
    is_doubt = pl.col("code").is_in(staged.intake.inputs.doubts["code"].implode())
    current = staged.acceptances.split(gather_warnings([stored.filter(~is_doubt), staged.doubts]))[0]
    last_warnings = [SummaryWarning(**row) for row in current.iter_rows(named=True)]
    return BackfillSummary(
        months=[
            MonthSummary(
                month=month_name(each.month),
                version=each.version,
                is_new_version=each.month in valued,
                approved_version=approved_version(snapshots, each.month),
                known_at=each.known_at,
                **totals[each.snapshot_id],
            )
            for each in latest
        ],
        wrong_months=staged.wrong_months(valued_from=months.start),
        changes=staged.new_changes(warehouse, latest[-1]),
        stale_months=stale_months(staged, latest[-1], snapshots),
        warnings=[*missing_death_files(warehouse, months[:-1]), *last_warnings],
    )
