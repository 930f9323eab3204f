"""Where a flow's jobs run. Dask is imported only when it is asked for."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from lifeval.flows.engines.choice import require_dask
from lifeval.flows.engines.processes import can_start_workers, on_processes
from lifeval.flows.engines.steps import Spread, Step, in_process, in_threads, in_turn


@contextmanager
def spread_over(step: Step, dask: str | None, *, is_long: bool = False) -> Iterator[Spread]:
    """A `Spread` for a `--dask` value: a scheduler's address, "local", or None for this machine.

    There, work that `is_long` repays the start of worker processes. Any other stays in this process.

    Open it inside a flow's body, with that body's `step`. It works with Prefect and without:

        with spread_over(step, dask) as spread:
            jobs = (Job(f"block {block}", (model, block)) for block in range(100))
            for result in spread(simulate_block, jobs):
                ...

    The function must be pure and importable, and its arguments and result must pickle. Jobs are drawn only a
    few ahead of the results, which come in order. An argument that is the same object from one job to the next
    (`model` above) stays on the cluster, as do a book's series and the assumptions wherever they are nested, so
    do not change one between jobs. Prefect is shown a job's name, and never its arguments or result.
    """
    if dask is None:
        here = in_threads if step is in_process else in_turn(step)
        with on_processes(step) if is_long and can_start_workers() else nullcontext(here) as spread:
            yield spread
        return
    require_dask(dask)
    from lifeval.flows.engines.dask.client import connected
    from lifeval.flows.engines.dask.jobs import on_workers

    with connected(step, dask) as client:
        yield on_workers(step, client)
