"""`lifeval serve`: a fund's two deployments, run one at a time until it is stopped."""

import asyncio
import signal
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from prefect import Flow, get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.schedules import CronSchedule
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

from lifeval.flows import deployments
from lifeval.flows.engines.prefect.artifacts import short_name
from lifeval.flows.engines.prefect.parent_process import mark_as_parent
from lifeval.flows.engines.prefect.server import prefect_server
from lifeval.schemas.errors import InputError, LifevalError, Problem
from lifeval.schemas.settings.toml import FILE_NAME
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.lock import hold_schedule

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING]
_CONCLUDED = (StateType.COMPLETED, StateType.FAILED)


@dataclass(frozen=True)
class Serving:
    ui: str
    deployments: list[str]
    cron: str
    timezone: str
    next_run: datetime | None


def serve(fund: Fund, port: int, name: str | None, announce: Callable[[Serving], None]) -> None:
    """Returns after SIGTERM or Ctrl-C. `announce` is called once the schedule is in place."""
    schedule = _schedule(fund)
    served = [
        _deployment(deployments.monthly_revaluation, fund, name, [schedule]),
        _deployment(deployments.backfill, fund, name, []),
    ]
    with hold_schedule(fund), prefect_server(ui_port=port) as ui:

        def ready(next_run: datetime | None) -> None:
            zone = schedule.timezone or "UTC"
            local_time = next_run and next_run.astimezone(ZoneInfo(zone))
            announce(Serving(ui, [each.full_name for each in served], schedule.cron, zone, local_time))

        mark_as_parent()
        asyncio.run(_serve(served, ready, may_take_over=name is not None))


def _schedule(fund: Fund) -> CronSchedule:
    settings = fund.settings().schedule
    try:
        return CronSchedule(cron=settings.cron, timezone=settings.timezone)
    except ValueError:
        problem = Problem("is not a valid cron schedule", FILE_NAME, column="schedule.cron", value=settings.cron)
        raise InputError([problem]) from None


def _deployment(flow: Flow[..., Any], fund: Fund, name: str | None, schedules: list[CronSchedule]) -> RunnerDeployment:
    return RunnerDeployment.from_flow(
        flow,
        name=name or short_name(fund),
        schedules=schedules,
        parameters={"fund": str(fund.folder)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


class _Runner(Runner):
    """Notes which runs it cuts short in stopping, since afterwards they look like those that a person cancelled."""

    def __init__(self) -> None:
        # Pausing on shutdown would delete the future runs.
        super().__init__(name="lifeval", limit=1, pause_on_shutdown=False)
        self.deployment_ids: list[UUID] = []
        self.cut_short: list[FlowRun] = []

    async def cancel_all(self) -> None:
        try:
            async with get_client() as client:
                self.cut_short = await _runs(client, self.deployment_ids, _UNDER_WAY)
        finally:
            await super().cancel_all()


async def _serve(
    served: Sequence[RunnerDeployment], ready: Callable[[datetime | None], None], *, may_take_over: bool
) -> None:
    runner, started = _Runner(), datetime.now(UTC)
    async with get_client() as client:
        for deployment in served:
            if not may_take_over:
                await _refuse_anothers(client, deployment)
            runner.deployment_ids.append(await runner.aadd_deployment(deployment))
        monthly = runner.deployment_ids[0]
        # Deploying deletes the future runs. The server would make them again, but might not in time.
        await client.request(
            "POST", "/deployments/{id}/schedule", path_params={"id": monthly}, json={"start_time": started.isoformat()}
        )
        # Only one `serve` has the fund, so any run that seems under way was left by one that was killed.
        await _run_again(client, await _runs(client, runner.deployment_ids, _UNDER_WAY))
        waiting = await _runs(client, [monthly], [StateType.SCHEDULED])
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        ready(waiting[0].expected_start_time if waiting else None)
        try:
            await runner.start()
        except Exception as error:
            if await client.api_healthcheck() is None:
                raise
            raise LifevalError(f"the Prefect server at {client.api_url} has stopped answering") from error
        stopped = [await client.read_flow_run(run.id) for run in runner.cut_short]
        await _run_again(client, [run for run in stopped if run.state_type not in _CONCLUDED])


async def _refuse_anothers(client: PrefectClient, deployment: RunnerDeployment) -> None:
    """Two funds whose folders have one name would otherwise replace each other's schedule without a word."""
    try:
        folder = (await client.read_deployment_by_name(deployment.full_name)).parameters.get("fund")
    except ObjectNotFound:
        return
    if folder != deployment.parameters["fund"]:
        raise InputError(
            f"the deployment {deployment.full_name} belongs to the fund in {folder}. Give this fund another name "
            f"with --name, or if it is the same fund, moved, take the deployment over with --name {deployment.name}"
        )


async def _runs(client: PrefectClient, deployment_ids: list[UUID], states: list[StateType]) -> list[FlowRun]:
    return await client.read_flow_runs(
        flow_run_filter=filters.FlowRunFilter(
            deployment_id=filters.FlowRunFilterDeploymentId(any_=deployment_ids),
            state=filters.FlowRunFilterState(type=filters.FlowRunFilterStateType(any_=states)),
        ),
        sort=FlowRunSort.EXPECTED_START_TIME_ASC,
    )


async def _run_again(client: PrefectClient, runs: list[FlowRun]) -> None:
    """Each keeps its scheduled time, and so its month and its place in the queue."""
    for run in runs:
        state: Any = Scheduled(scheduled_time=run.expected_start_time, message="`lifeval serve` stopped during the run")
        await client.set_flow_run_state(run.id, state, force=True)
