"""Running deployments one at a time, so that a run which is cut short goes back on the schedule.

It uses the `Runner` inside `prefect.serve`, which itself would leave such a run cancelled.
"""

import asyncio
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.logging import get_logger
from prefect.runner import Runner
from prefect.states import Scheduled

from lifeval.flows.engines.prefect.registering import FundDeployment, is_paused
from lifeval.schemas.errors import LifevalError

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING]
_CONCLUDED = (StateType.COMPLETED, StateType.FAILED)


class Outlook(NamedTuple):
    next_run: datetime | None
    is_paused: bool


class _Runner(Runner):
    """Notes which runs it cuts short in stopping, since afterwards they look like those that a person cancelled."""

    def __init__(self) -> None:
        # Pausing on shutdown would delete the future runs.
        super().__init__(name="lifeval", limit=1, pause_on_shutdown=False)
        self.deployment_ids: list[UUID] = []
        self.cut_short: list[FlowRun] = []

    async def cancel_all(self) -> None:
        # With the server down they stay under way, and the next start finds them.
        with suppress(httpx.HTTPError):
            async with get_client() as client:
                self.cut_short = await _under_way(client, self.deployment_ids)
        await super().cancel_all()


async def run_deployments(
    served: Sequence[FundDeployment], ready: Callable[[Outlook], None], *, may_take_over: bool, may_return: bool
) -> None:
    """The first has the schedule. If the server is lost and `may_return`, it is waited for, however long."""
    is_lost = False
    while True:
        runner = _Runner()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, runner.handle_sigterm)
        async with get_client() as client:
            try:
                ready(await _register(client, runner, served, may_take_over=may_take_over))
            except httpx.HTTPError as error:
                if not is_lost or (isinstance(error, httpx.HTTPStatusError) and error.response.is_client_error):
                    raise LifevalError(f"the Prefect server at {client.api_url} cannot be used: {error}") from None
                await asyncio.sleep(runner.query_seconds)
                continue
            try:
                await runner.start()
                stopped = [await client.read_flow_run(run.id) for run in runner.cut_short]
                await _run_again(client, [run for run in stopped if run.state_type not in _CONCLUDED])
                return
            except Exception as error:
                lost = f"the Prefect server at {client.api_url} has stopped answering"
                if runner.stopping or not may_return:
                    raise LifevalError(lost) from error
                get_logger("runner").warning("Waiting, since %s", lost)
                is_lost = True


async def _register(
    client: PrefectClient, runner: _Runner, served: Sequence[FundDeployment], *, may_take_over: bool
) -> Outlook:
    started = datetime.now(UTC)
    for deployment in served if not may_take_over else ():
        await deployment.refuse_anothers(client)
    runner.deployment_ids = [await runner.aadd_deployment(deployment) for deployment in served]
    monthly = await client.read_deployment(runner.deployment_ids[0])
    if not is_paused(monthly):
        # Deploying deletes the future runs. The server would make them again, but might not in time.
        window = {"start_time": started.isoformat()}
        await client.request("POST", "/deployments/{id}/schedule", path_params={"id": monthly.id}, json=window)
    # Only one `serve` has the fund, so any run that seems under way was left by one that was killed.
    await _run_again(client, await _under_way(client, runner.deployment_ids))
    waiting = await _runs(client, [monthly.id], [StateType.SCHEDULED])
    return Outlook(waiting[0].expected_start_time if waiting else None, is_paused(monthly))


async def _under_way(client: PrefectClient, deployment_ids: list[UUID]) -> list[FlowRun]:
    """Other than on a work pool's worker, which records the process that it starts."""
    return [run for run in await _runs(client, deployment_ids, _UNDER_WAY) if not run.infrastructure_pid]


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
