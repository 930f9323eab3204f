"""What a flow's body needs to run under Prefect. Importing this module imports Prefect."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any
from uuid import UUID

import httpx
from prefect import get_client, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.runtime import deployment, flow_run, task_run
from prefect.states import Running

from lifeval.flows.engines.prefect import graph
from lifeval.flows.engines.prefect.privacy import masking, without_needless_traceback
from lifeval.flows.engines.prefect.server import prefect_server
from lifeval.flows.engines.steps import P, R
from lifeval.tasks.support.faults import may_pass
from lifeval.tasks.text.run import step_lines

# About an hour in all, which outlasts most runs that could be holding the fund.
_RETRY_SECONDS = (5, 15, 40, 60, 120, 240, 480, 840, 1800)

for _logger in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_logger).addFilter(without_needless_traceback)


@contextmanager
def prefect_defaults() -> Iterator[None]:
    """Call a flow inside this. It has the configured server, or else one that lasts as long as the block."""
    if FlowRunContext.get():
        yield
        return
    with prefect_server():
        yield


def private_task(name: str, function: Callable[P, R]) -> Callable[P, R]:
    """A task whose arguments are never hashed, whose result is never stored and whose errors are masked."""

    @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False, log_prints=False, retries=0)
    @wraps(function)
    def masked(*args: P.args, **kwargs: P.kwargs) -> R:
        with masking():
            return function(*args, **kwargs)

    return masked


def as_task(name: str, function: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    """Run a step as a task. Its arguments hold personal data, so Prefect is never shown them."""

    def step() -> R:
        graph.note_step(UUID(task_run.id))
        result = function(*args, **kwargs)
        for line in step_lines(result):
            get_run_logger().info("%s", line)
        return result

    call: Callable[..., R] = private_task(name, step)
    return call(wait_for=graph.upstream())


def patiently(function: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    """Do work that takes the fund. A deployment tries again after a passing fault; a person is told at once.

    Prefect's retries do not fit: a flow's cannot spare bad input, and a task's would hide the steps inside it.
    """
    for retry, seconds in enumerate(_RETRY_SECONDS if deployment.id else (), start=1):
        try:
            return function(*args, **kwargs)
        except Exception as error:
            if not may_pass(error):
                raise
            why = f"Retry {retry}/{len(_RETRY_SECONDS)} in {seconds} seconds: {error}"
        get_run_logger().warning("%s", why)
        _show_state(Running(name="AwaitingRetry", message=why))
        as_task(f"wait for retry {retry}", time.sleep, seconds)
        _show_state(Running(name="Retrying"))
    return function(*args, **kwargs)


def _show_state(state: State[Any]) -> None:
    """It stays a running state, since a scheduled one would be handed to a runner again."""
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        client.set_flow_run_state(flow_run.id, state)
