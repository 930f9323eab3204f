"""The monthly revaluation."""

import os
from datetime import date

from lifeval.flows.reconciling import roll_forward_and_publish
from lifeval.flows.runner import Step, in_process, use_prefect
from lifeval.schemas.months import month_name
from lifeval.schemas.summary import Summary
from lifeval.tasks.commit import commit_month
from lifeval.tasks.dates import known_at_for, month_to_value
from lifeval.tasks.fund import Fund
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.loading import read_inbox, validate_fund
from lifeval.tasks.summary import summarise
from lifeval.tasks.valuation.book import book_at
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.reprice import reprice
from lifeval.tasks.valuation.study import study_experience
from lifeval.tasks.valuation.valuation import assemble
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.snapshots import latest_snapshot


def revalue(
    fund: str | os.PathLike[str],
    month: str | None = None,
    *,
    known_at: date | None = None,
    prefect: bool | None = None,
) -> Summary:
    """Ingest the inbox, value a month ("2025-12"; default: the last full one), snapshot and publish.

    Prefect runs it if `prefect` is true, or if that is None and a Prefect server is configured.
    """
    found, chosen = Fund.at(fund), month_to_value(month, known_at)
    if not use_prefect(prefect):
        return revalue_month(in_process, found, chosen, known_at)
    from lifeval.flows.orchestrated import monthly_revaluation, prefect_defaults

    with prefect_defaults():
        return monthly_revaluation(str(found.folder), month_name(chosen), known_at)


def revalue_month(step: Step, fund: Fund, month: int, known_at: date | None) -> Summary:
    settings = fund.settings()
    with writing(fund, f"a run for {month_name(month)}") as warehouse:
        intake = step("ingest", read_inbox, warehouse, fund, settings)
        loaded = step("validate", validate_fund, fund, settings, intake)
        known_at = known_at_for(month, settings, known_at, latest_snapshot(warehouse, month))
        book = book_at(loaded.records, month, known_at)
        model = step("fit curves", build_model, book, loaded.assumptions)
        study = step("study", study_experience, model)
        repricing = step("reprice", reprice, model, study)
        commit = step("snapshot", commit_month, warehouse, loaded, book, assemble(model, study, repricing))
        roll_forward_and_publish(step, fund, Archive(warehouse, loaded))
        return summarise(warehouse, loaded, book, commit)
