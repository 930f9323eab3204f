"""The flows as Prefect sees them. Importing this module imports Prefect."""

import os

# Prefect reads this on import, and calls home without it.
os.environ.setdefault("DO_NOT_TRACK", "1")

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import date

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.settings import (
    PREFECT_SERVER_ANALYTICS_ENABLED,
    PREFECT_SERVER_EPHEMERAL_ENABLED,
    PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS,
    temporary_settings,
)

from lifeval.flows.backfilling import backfill_months
from lifeval.flows.monthly import revalue_month
from lifeval.flows.runner import P, R
from lifeval.schemas.summary import BackfillSummary, Summary
from lifeval.tasks.dates import month_to_value, months_to_value
from lifeval.tasks.fund import Fund


def prefect_defaults() -> AbstractContextManager[object]:
    """Defaults that a user's own profile still overrides."""
    return temporary_settings(
        set_defaults={
            PREFECT_SERVER_ANALYTICS_ENABLED: False,
            PREFECT_SERVER_EPHEMERAL_ENABLED: True,
            PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS: 180,
        }
    )


def private_task(name: str, function: Callable[P, R]) -> Callable[P, R]:
    """A task whose arguments are never hashed and whose result is never stored."""
    return task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)(function)


def as_task(name: str, function: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    """Run a step as a task. Its arguments hold personal data, so Prefect is never shown them."""

    def step() -> R:
        return function(*args, **kwargs)

    return private_task(name, step)()


@flow(name="monthly-revaluation", persist_result=False)
def monthly_revaluation(fund: str, month: str | None = None, known_at: date | None = None) -> Summary:
    """Ingest the inbox, value the month, store its snapshot and publish the reporting database."""
    return revalue_month(as_task, Fund.at(fund), month_to_value(month, known_at), known_at)


@flow(name="backfill", persist_result=False)
def backfill_flow(
    fund: str, first_month: str, last_month: str, known_at: date | None = None, dask: str | None = None
) -> BackfillSummary:
    """Value each month of a range as it was known then, or restate them all as known on one date."""
    return backfill_months(
        as_task, Fund.at(fund), months_to_value(first_month, last_month, known_at), known_at, dask=dask
    )
