"""A command killed and run again, beside a twin that was left alone."""

import shutil
import time
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.soak import child
from benchmarks.soak.cases import Case
from benchmarks.soak.contents import contents, differences, tables

_PROCESSES = get_context("forkserver")
_PROCESSES.set_forkserver_preload([child.__name__])
_PATIENCE_SECONDS = 900


class Ended(NamedTuple):
    status: int | None
    seconds: float
    writes: int
    output: str


def faults(case: Case, kills: int, random: Random, scratch: Path) -> Iterator[str | None]:
    """For each kill, what was wrong after it, if anything. The fund of one that went wrong stays in `scratch`."""
    start, fund = scratch / "start", scratch / "fund"
    _prepare(case, start)
    shutil.copytree(start, fund)
    twin = _succeeding(fund, case.command)
    published = [tables(each / "reporting.duckdb") for each in (start, fund)]
    # A kill after the last commit leaves the work done, and `risk`, for one, stores a run each time that it is run.
    outcomes = [(twin.status, contents(fund)), (_run(fund, case.command).status, contents(fund))]
    for number in range(kills):
        while True:
            shutil.rmtree(fund, ignore_errors=True)
            shutil.copytree(start, fund)
            point = _point(random, twin)
            if _run(fund, case.command, point).status == -child.KILL:
                break
        is_torn = case.publishes_once and tables(fund / "reporting.duckdb") not in published
        rerun = _run(fund, case.command)
        if is_torn:
            fault = "analysts saw neither the old figures nor the new"
        elif (rerun.status, found := contents(fund)) in outcomes:
            yield None
            continue
        elif rerun.status:
            fault = f"the rerun exited with status {rerun.status}: {rerun.output[-400:]}"
        else:
            fault = f"the rerun differs in {', '.join(differences(found, outcomes[0][1]))}"
        kept = fund.rename(scratch / f"kill-{number}")
        yield f"{case.name}, killed {point.seconds:.6f} s after write {point.writes}, kept in {kept}: {fault}"


def _point(random: Random, twin: Ended) -> child.Point:
    """Half fall anywhere in time. Half fall just after a write, where the gaps are too short for chance to find."""
    if random.random() < 0.5:
        return child.Point(0, random.uniform(1e-6, twin.seconds))
    return child.Point(random.randint(1, twin.writes), 10 ** random.uniform(-6, -2))


def _prepare(case: Case, folder: Path) -> None:
    folder.mkdir(parents=True)
    for step in case.before:
        if isinstance(step, str):
            _succeeding(folder, step)
        elif callable(step):
            step(folder)
        else:
            for name, text in step.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_text(f"{text}\n", encoding="utf-8")


def _succeeding(folder: Path, command: str) -> Ended:
    ended = _run(folder, command)
    if ended.status != 0:
        raise RuntimeError(f"`lifeval {command}` failed, undisturbed: {ended.output}")
    return ended


def _run(folder: Path, command: str, point: child.Point | None = None) -> Ended:
    log, writes = folder.with_name("output.log"), _PROCESSES.Value("i", 0, lock=False)
    process = _PROCESSES.Process(target=child.run, args=(folder, command, log, point, writes))
    process.start()
    began = time.perf_counter()
    process.join(_PATIENCE_SECONDS)
    if process.is_alive():
        process.kill()
        process.join()
    return Ended(process.exitcode, time.perf_counter() - began, writes.value, log.read_text(encoding="utf-8"))
