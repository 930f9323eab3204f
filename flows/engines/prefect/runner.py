"""Running deployments one at a time, so that a run which is cut short goes back on the schedule."""

import signal
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.states import Scheduled

from lifeval.schemas.errors import InputError, LifevalError

_UNDER_WAY = [StateType.PENDING, StateType.RUNNING]
_CONCLUDED = (StateType.COMPLETED, StateType.FAILED)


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


async def run_deployments(
    served: Sequence[RunnerDeployment], ready: Callable[[datetime | None], None], *, may_take_over: bool
) -> None:
    """The first has the schedule, and `ready` is told of its next run."""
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
