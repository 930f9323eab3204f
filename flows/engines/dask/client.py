"""Starting or joining a Dask cluster."""

# Dask is only partly annotated.
# mypy: disable-error-code="no-untyped-call"

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import PackageNotFoundError, version

from distributed import Client, LocalCluster, Security
from distributed.system import MEMORY_LIMIT

from lifeval.flows.engines.choice import LOCAL
from lifeval.flows.engines.steps import Step, in_process
from lifeval.schemas.errors import InputError, LifevalError

# A worker holds a whole month, so a machine with many cores can lack the memory for one on each.
_BYTES_PER_WORKER = 2 * 2**30


@contextmanager
def connected(step: Step, dask: str) -> Iterator[Client]:
    if dask.startswith("tls://") and not Security().get_connection_args("client")["ssl_context"]:
        raise InputError(f"{dask} needs certificates: set distributed.comm.tls in Dask's configuration")
    client_type = Client
    if step is not in_process:
        from prefect_dask.client import PrefectDaskClient

        client_type = PrefectDaskClient
    with ExitStack() as stack:
        cluster = stack.enter_context(_local_cluster()) if dask == LOCAL else dask
        try:
            client = stack.enter_context(client_type(cluster, set_as_default=False))
        except OSError as error:
            raise ConnectionError(f"no Dask scheduler answers at {dask}. {error}") from None
        try:
            client.run_on_scheduler(version, "lifeval")
            client.run(version, "lifeval")
        except PackageNotFoundError:
            raise LifevalError(f"the Dask scheduler at {dask} and its workers need lifeval installed") from None
        yield client


@contextmanager
def _local_cluster() -> Iterator[LocalCluster]:
    """On loopback, with keys made for this run, so that no other user of the machine can join it."""
    with (
        tempfile.TemporaryDirectory(prefix="lifeval-dask-", ignore_cleanup_errors=True) as scratch,
        LocalCluster(
            n_workers=max(1, min(os.cpu_count() or 1, MEMORY_LIMIT // _BYTES_PER_WORKER)),
            threads_per_worker=1,
            memory_limit=None,
            host="127.0.0.1",
            security=True,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=scratch,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster
