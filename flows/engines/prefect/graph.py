"""The edges of a run's graph. Prefect would find them in the tasks' arguments, which it is never shown."""

from functools import lru_cache
from typing import Any
from uuid import UUID

from prefect.client.schemas.objects import State, StateDetails
from prefect.runtime import flow_run
from prefect.states import Completed


def upstream() -> list[State[Any]]:
    """The `wait_for` of the next task: the last step, and any jobs whose results have come in since."""
    return [Completed(data=True, state_details=StateDetails(task_run_id=each)) for each in _latest(flow_run.id)]


def note_step(task_run_id: UUID) -> None:
    _latest(flow_run.id)[:] = [task_run_id]


def note_job(task_run_id: UUID) -> None:
    _latest(flow_run.id).append(task_run_id)


@lru_cache
def _latest(_flow_run_id: str) -> list[UUID]:
    return []
