"""`lifeval serve`: a fund's two deployments, run one at a time until it is stopped."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from prefect import Flow
from prefect.client.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType

from lifeval.flows import deployments
from lifeval.flows.engines.prefect.naming import short_name
from lifeval.flows.engines.prefect.parent_process import mark_as_parent
from lifeval.flows.engines.prefect.registering import FundDeployment
from lifeval.flows.engines.prefect.runner import Outlook, run_deployments
from lifeval.flows.engines.prefect.server import is_configured, prefect_server
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.settings.toml import FILE_NAME
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.lock import hold_schedule


@dataclass(frozen=True)
class Serving:
    ui: str
    deployments: list[str]
    cron: str
    timezone: str
    next_run: datetime | None
    is_paused: bool


def serve(fund: Fund, port: int, name: str | None, announce: Callable[[Serving], None]) -> None:
    """Returns after SIGTERM or Ctrl-C. `announce` is called when the schedule is in place, and after an outage."""
    schedule = _schedule(fund)
    served = [
        _deployment(deployments.monthly_revaluation, fund, name, [schedule]),
        _deployment(deployments.backfill, fund, name, []),
    ]
    # Nobody else would start its own server again, so losing that one is a failure.
    may_return = is_configured()
    with hold_schedule(fund), prefect_server(ui_port=port) as ui:

        def ready(outlook: Outlook) -> None:
            zone = schedule.timezone or "UTC"
            local_time = outlook.next_run and outlook.next_run.astimezone(ZoneInfo(zone))
            announce(
                Serving(ui, [each.full_name for each in served], schedule.cron, zone, local_time, outlook.is_paused)
            )

        mark_as_parent()
        asyncio.run(run_deployments(served, ready, may_take_over=name is not None, may_return=may_return))


def _schedule(fund: Fund) -> CronSchedule:
    settings = fund.settings().schedule
    try:
        return CronSchedule(cron=settings.cron, timezone=settings.timezone)
    except ValueError:
        problem = Problem("is not a valid cron schedule", FILE_NAME, column="schedule.cron", value=settings.cron)
        raise InputError([problem]) from None


def _deployment(flow: Flow[..., Any], fund: Fund, name: str | None, schedules: list[CronSchedule]) -> FundDeployment:
    deployment = FundDeployment.from_flow(
        flow,
        name=name or short_name(fund.folder),
        schedules=schedules,
        parameters={"fund": str(fund.folder)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, FundDeployment)
    return deployment
