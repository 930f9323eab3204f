"""A worker process: it answers each job on its standard input, and ends when that does, however its parent ended."""

import gc
import os
import pickle
import sys
from typing import BinaryIO

from lifeval.flows.engines.payloads import READY, run_job, unpack


def answer(jobs: BinaryIO, results: BinaryIO) -> None:
    """A shared part comes whole, or as its place among those of the job before."""
    shared: list[object] = []
    results.write(READY)
    results.flush()
    while True:
        try:
            job, parts = pickle.load(jobs)
        except EOFError:
            return
        shared = [shared[part] if isinstance(part, int) else unpack(part) for part in parts]
        del parts
        pickle.dump(run_job(job, shared), results)
        results.flush()


if __name__ == "__main__":
    gc.freeze()
    gc.set_threshold(50_000)
    # The parent stores every result in turn, so it must not wait for a core.
    if hasattr(os, "nice"):
        os.nice(5)
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as to_parent:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        answer(sys.stdin.buffer, to_parent)
