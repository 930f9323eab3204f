"""The monthly revaluation."""

from datetime import date

from lifeval.flows.backfilling import value_months
from lifeval.flows.engines.steps import Step, in_turn
from lifeval.flows.reconciling import roll_forward_and_publish
from lifeval.schemas.months import month_name
from lifeval.schemas.results.summary import Summary
from lifeval.tasks.records.book import book_at
from lifeval.tasks.run.backfill import missing_death_files, plan_backfill
from lifeval.tasks.run.commit import commit_month, require_death_files
from lifeval.tasks.run.comparing import compare
from lifeval.tasks.run.dates import known_at_for, with_months_missed
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.run.stopping import stop_on_any_month, stop_on_warnings
from lifeval.tasks.run.summary import summarise
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.reprice import reprice
from lifeval.tasks.valuation.study import study_experience
from lifeval.tasks.valuation.valuation import assemble
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.snapshots import latest_snapshot, list_snapshots


def revalue_month(step: Step, fund: Fund, month: int, known_at: date | None, *, fill_in: bool = False) -> Summary:
    """With `fill_in`, the months since the last snapshot are valued first. None of them has one to restate."""
    settings = fund.settings()
    with writing(fund, f"a run for {month_name(month)}") as warehouse:
        intake = step("ingest", read_inbox, warehouse, fund, settings)
        staged = step("compare", compare, warehouse, step("validate", stage_fund, fund, settings, intake))
        months = with_months_missed(month, list_snapshots(warehouse) if fill_in else [], staged.records)
        require_death_files(staged, months)
        given, known_at = known_at, known_at_for(month, settings, known_at, latest_snapshot(warehouse, month))
        archive = staged.archive(warehouse)
        if len(months) > 1:
            plan = step("plan", plan_backfill, warehouse, staged, months, given)
            stop_on_any_month(staged, plan | {month: known_at})
            value_months(step, in_turn(step), archive, staged, {each: plan[each] for each in months[:-1]})
        book = book_at(staged.records, month, known_at)
        model = step("fit curves", build_model, book, staged.assumptions)
        study = step("study", study_experience, model)
        repricing = step("reprice", reprice, model, study)
        valuation = assemble(model, study, repricing)
        stop_on_warnings(staged, book, valuation)
        commit = step("snapshot", commit_month, archive, staged, book, valuation)
        roll_forward_and_publish(step, fund, archive)
        summary = summarise(warehouse, staged, book, commit, months.start)
        return summary.model_copy(update={"warnings": missing_death_files(warehouse, months[:-1]) + summary.warnings})
