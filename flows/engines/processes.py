"""Jobs in worker processes on this machine. Threads would spend most of a valuation waiting for Python's lock.

`multiprocessing` would run a caller's script again in each worker, and leave the workers behind after a kill.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue

from lifeval.flows.engines.payloads import READY, Packer, Payload, keep, unpack
from lifeval.flows.engines.steps import Job, R, Spread, Step

_WORKERS = 2
_JOBS_AHEAD = 3
_ENVIRONMENT = {
    "POLARS_MAX_THREADS": "1",
    # Or glibc hands each block's arrays back to the system, and the next block has to fault them in again.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}


def can_start_workers() -> bool:
    """Not where Python is built into another program."""
    return Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")


class _Worker:
    def __init__(self) -> None:
        self._held: list[Payload] = []
        self._is_ready = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "lifeval.flows.engines.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )

    def run(self, job: Payload, parts: list[Payload]) -> Payload | None:
        """None if the worker has ended, as it does when a job raises."""
        jobs, results = self._process.stdin, self._process.stdout
        assert jobs and results
        new, self._held = [self._held.index(each) if each in self._held else each for each in parts], parts
        try:
            self._is_ready = self._is_ready or any(line.endswith(READY) for line in results)
            pickle.dump((job, new), jobs)
            jobs.flush()
            result: Payload = pickle.load(results)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.stop()
            return None
        return result

    def stop(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with suppress(OSError), self._process:
            self.stop()


@contextmanager
def on_processes(step: Step) -> Iterator[Spread]:
    """A job that fails in a worker is done again here, so it raises here, and a worker that dies loses nothing."""
    idle: SimpleQueue[_Worker] = SimpleQueue()
    packer = Packer(keep)

    def run(job: Payload, parts: list[Payload]) -> Payload | None:
        worker = idle.get()
        try:
            return worker.run(job, parts)
        finally:
            idle.put(worker)

    def spread(function: Callable[..., R], jobs: Iterable[Job], /) -> Iterator[R]:
        pending: deque[tuple[Job, Future[Payload | None]]] = deque()

        def oldest() -> R:
            job, future = pending.popleft()
            result = future.result()
            return function(*job.arguments) if result is None else unpack(result)

        for job in jobs:
            pending.append((job, threads.submit(run, *packer.pack(function, job.arguments))))
            if len(pending) > _JOBS_AHEAD:
                yield step(pending[0][0].name, oldest)
        while pending:
            yield step(pending[0][0].name, oldest)

    with ExitStack() as stack:
        workers = [stack.enter_context(closing(_Worker())) for _ in range(_WORKERS)]
        threads = stack.enter_context(ThreadPoolExecutor(_WORKERS))
        for worker in workers:
            idle.put(worker)
            # Before the threads are waited for, so that an error here does not wait for the jobs ahead.
            stack.callback(worker.stop)
        yield spread
