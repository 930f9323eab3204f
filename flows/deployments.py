"""The flows as Prefect sees them.

Servers store the entry points `monthly_revaluation` and `backfill`, with their flows' and parameters' names.
"""

from datetime import date

from prefect import flow, get_client
from prefect.runtime import deployment, flow_run

from lifeval.flows.backfilling import backfill_months
from lifeval.flows.backtesting import run_backtest
from lifeval.flows.engines.prefect.artifacts import show_backfill, show_text, showing_month, showing_problems
from lifeval.flows.engines.prefect.naming import fund_name
from lifeval.flows.engines.prefect.parent_process import end_with_serve
from lifeval.flows.engines.prefect.tasks import as_task, patiently
from lifeval.flows.monthly import revalue_month
from lifeval.flows.risk import analyse_risk
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_name
from lifeval.schemas.results.summary import BackfillSummary, Summary
from lifeval.schemas.text import printable
from lifeval.tasks.report.writing import write_reports
from lifeval.tasks.run.dates import month_due, month_to_value, months_to_value
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.text.backtest import backtest_lines
from lifeval.tasks.text.risk import risk_lines


def _run_name() -> str:
    """Prefect asks for it before the body runs, so it must not fail where the body would explain."""
    given = flow_run.parameters
    months = " to ".join(given[key] for key in ("month", "first_month", "last_month") if given.get(key))
    try:
        months = months or month_name(_month_due(Fund.at(given["fund"])))
    except (InputError, OSError):
        months = f"due {flow_run.scheduled_start_time:%Y-%m-%d}"
    return printable(f"{fund_name()} {months}")


@flow(name="monthly-revaluation", flow_run_name=_run_name, persist_result=False, retries=0)
def monthly_revaluation(fund: str, month: str | None = None) -> Summary:
    """Fill in any months missed, value the month, analyse its risk, back-test it and write its reports.

    Args:
        fund: The fund's folder, on the machine that runs the flow.
        month: Such as 2025-12. Default: the month before the run's scheduled time.
    """
    end_with_serve()
    with showing_problems():
        found = Fund.at(fund)
        chosen = month_to_value(month) if month else _month_due(found)
        summary = patiently(revalue_month, as_task, found, chosen, None, fill_in=True)
        with showing_month(summary) as reports:
            risk = patiently(analyse_risk, as_task, found, summary.month)
            show_text("risk", f"Risk of {summary.month}", risk_lines(risk))
            backtest = patiently(run_backtest, as_task, found, summary.month)
            show_text("backtest", f"Back-test of {summary.month}", backtest_lines(backtest))
            reports += patiently(as_task, "report", write_reports, found, summary.month)
        return summary


@flow(name="backfill", flow_run_name=_run_name, persist_result=False, retries=0)
def backfill(
    fund: str, first_month: str, last_month: str, known_at: date | None = None, dask: str | None = None
) -> BackfillSummary:
    """Value each month of a range as it was known then, or restate them all as known on one date.

    Args:
        fund: The fund's folder, on the machine that runs the flow.
        first_month: Such as 2025-01.
        last_month: Such as 2025-12.
        known_at: Restate, counting deaths reported up to this date.
        dask: The address of a Dask scheduler whose workers value the months, or `local`.
    """
    end_with_serve()
    with showing_problems():
        found, months = Fund.at(fund), months_to_value(first_month, last_month, known_at)
        summary = patiently(backfill_months, as_task, found, months, known_at, dask=dask or None)
        show_backfill(summary)
        return summary


@flow(name="revaluation", flow_run_name=_run_name, persist_result=False, retries=0)
def revaluation(fund: str, month: str, known_at: date | None = None) -> Summary:
    """`lifeval run`: ingest the inbox, value one month, store its snapshot and publish."""
    with showing_problems():
        summary = revalue_month(as_task, Fund.at(fund), month_to_value(month, known_at), known_at)
        with showing_month(summary):
            return summary


def _month_due(fund: Fund) -> int:
    return month_due(flow_run.scheduled_start_time, _timezone(fund))


def _timezone(fund: Fund) -> str:
    """That of the schedule which made this run, since prefect.yaml or the UI may have set it; else the fund's."""
    if deployment.id:
        with get_client(sync_client=True) as client:
            schedules = client.read_deployment(deployment.id).schedules
            maker = client.read_flow_run(flow_run.id).created_by
        # Deploying again gives the schedules new ids, so a late run may match none.
        for each in sorted(schedules, key=lambda each: maker is None or each.id != maker.id):
            return getattr(each.schedule, "timezone", None) or "UTC"
    return fund.settings().schedule.timezone
