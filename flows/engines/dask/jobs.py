"""Handing jobs to a Dask cluster's workers, and taking their results in order."""

# Dask is only partly annotated.
# mypy: disable-error-code="no-untyped-call"

from __future__ import annotations

import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

from distributed import Client, Future, KilledWorker

from lifeval.flows.engines.payloads import Packer, Payload, keep, run_payload, software, unpack
from lifeval.flows.engines.steps import Job, R, Spread, Step, in_process
from lifeval.schemas.errors import LifevalError

_JOBS_AHEAD_PER_THREAD = 2
_POLL_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 300


def on_workers(step: Step, client: Client) -> Spread:
    """Under Prefect a job is a task on its worker. If workers cannot reach the server, the task is the wait here."""
    workers_report = step is not in_process and _workers_reach_prefect(client)
    wait = in_process if workers_report else step

    def send(part: Payload) -> object:
        # Unlike scattered data, a task's data stays with the scheduler, and so outlives any worker.
        return _submit(client, keep, "shared", part)

    def spread(function: Callable[..., R], jobs: Iterable[Job], /) -> Iterator[R]:
        packer = Packer(send)
        pending: deque[tuple[str, Future[Payload]]] = deque()
        options = _after_the_last_step() if workers_report else {}

        def oldest() -> R:
            name, future = pending.popleft()
            result: R = unpack(wait(name, _result, client, name, future))
            if workers_report:
                _before_the_next_step(future)
            return result

        for job in jobs:
            call = _as_prefect_task(job.name) if workers_report else run_payload
            arguments = software(), *packer.pack(function, job.arguments)
            pending.append((job.name, _submit(client, call, job.name, *arguments, **options)))
            while len(pending) > _JOBS_AHEAD_PER_THREAD * max(_threads(client), 1):
                yield oldest()
        while pending:
            yield oldest()

    return spread


def _submit(client: Client, function: Callable[..., Payload], name: str, *arguments: object, **options: Any) -> Any:  # noqa: ANN401
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(function, *arguments, key=f"{name}-{uuid4().hex}", **options)


def _result(client: Client, name: str, future: Future[Payload]) -> Payload:
    last_worker_seen = time.monotonic()
    while time.monotonic() - last_worker_seen < _SECONDS_WITHOUT_WORKERS:
        try:
            result: Payload = future.result(timeout=_POLL_SECONDS)
        except TimeoutError:
            if future.status == "error":
                raise
            if _threads(client):
                last_worker_seen = time.monotonic()
        except KilledWorker:
            raise LifevalError(f"every Dask worker that tried to {name} died. They may need more memory") from None
        except CancelledError:
            raise ConnectionError(f"the Dask scheduler was lost, or cancelled the job to {name}") from None
        else:
            return result
    raise LifevalError(f"the Dask cluster has had no workers for {_SECONDS_WITHOUT_WORKERS} seconds")


def _threads(client: Client) -> int:
    return sum(client.nthreads().values())


def _as_prefect_task(name: str) -> Callable[..., Payload]:
    from lifeval.flows.engines.prefect.tasks import private_task

    return private_task(name, run_payload)


def _after_the_last_step() -> dict[str, object]:
    from lifeval.flows.engines.prefect import graph

    return {"wait_for": graph.upstream()}


def _before_the_next_step(future: Any) -> None:  # noqa: ANN401
    from lifeval.flows.engines.prefect import graph

    graph.note_job(future.task_run_id)


def _workers_reach_prefect(client: Client) -> bool:
    """A server on this machine's loopback is out of reach of a cluster elsewhere."""
    from prefect.settings import PREFECT_API_URL

    def is_here(address: str) -> bool:
        return urlsplit(address).hostname in ("127.0.0.1", "localhost", "::1")

    server = PREFECT_API_URL.value()
    return bool(server) and (not is_here(server) or is_here(client.scheduler_info()["address"]))
