"""The public functions. Each runs its flow in this process, or under Prefect, which is imported only then."""

import os
from datetime import date

from lifeval.flows.backfilling import backfill_months
from lifeval.flows.engines.choice import require_dask, use_prefect
from lifeval.flows.engines.steps import in_process
from lifeval.flows.monthly import revalue_month
from lifeval.schemas.months import month_name
from lifeval.schemas.results.summary import BackfillSummary, Summary
from lifeval.tasks.run.dates import month_to_value, months_to_value
from lifeval.tasks.support.fund import Fund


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
    from lifeval.flows.deployments import revaluation
    from lifeval.flows.engines.prefect.tasks import prefect_defaults

    with prefect_defaults():
        return revaluation(str(found.folder), month_name(chosen), known_at)


def backfill(
    fund: str | os.PathLike[str],
    first_month: str,
    last_month: str,
    *,
    known_at: date | None = None,
    dask: str | None = None,
    prefect: bool | None = None,
    progress: bool = False,
) -> BackfillSummary:
    """Do what `revalue` does for each month of a range. Months already up to date are passed over.

    `dask` is the address of a Dask scheduler whose workers value the months, or "local".
    """
    require_dask(dask)
    found, months = Fund.at(fund), months_to_value(first_month, last_month, known_at)
    if not use_prefect(prefect):
        return backfill_months(in_process, found, months, known_at, dask=dask, progress=progress)
    from lifeval.flows import deployments
    from lifeval.flows.engines.prefect.tasks import prefect_defaults

    with prefect_defaults():
        return deployments.backfill(str(found.folder), first_month, last_month, known_at, dask)
