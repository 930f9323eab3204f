"""Whole commands, each in a fresh process, by the clock on the wall."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.figures import Figure
from benchmarks.standard_fund import FIRST_MONTH, MONTHS, deliver_deaths, write_standard_fund
from lifeval.schemas.months import month_name

POLICIES = 10_000
LIFEVAL = Path(sys.executable).with_name("lifeval")
_REPEATS = 3
_FLOOR = """
import sys, duckdb, polars, scipy.optimize, pandera.polars
duckdb.connect(sys.argv[2]).execute("CREATE TABLE premiums AS FROM read_csv(?)", [sys.argv[1]]).close()
"""


class Cost(NamedTuple):
    seconds: float
    gibibytes: float


def timed(*command: object) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20))


def standard_fund(folder: Path, policies: int, **options: bool) -> Path:
    """Made in a process of its own: a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(write_standard_fund, folder, policies, **options).result()


def run_month(fund: Path, number: int, repeats: int = _REPEATS) -> Cost:
    """The median run of the fund's nth month, from its present state. The last run is kept."""
    deliver_deaths(fund, number)
    before, costs = fund / "before", []
    shutil.rmtree(before, ignore_errors=True)
    before.mkdir()
    for database in fund.glob("*.duckdb"):
        shutil.copy2(database, before)
    for _ in range(repeats):
        for database in fund.glob("*.duckdb"):
            database.unlink()
        shutil.copytree(before, fund, dirs_exist_ok=True)
        os.sync()
        costs.append(timed(LIFEVAL, "run", "--no-prefect", "--fund", fund, "--month", _month(number)))
    return sorted(costs)[repeats // 2]


def monthly(scratch: Path) -> Iterator[Figure]:
    floor, first, second = _first_months(scratch)
    yield Figure("The floor", f"{floor:.1f} s", 1, "× the floor")
    yield Figure("First `run`", f"{first:.1f} s", first / floor, "× the floor", at_most=3)
    yield Figure("The next month's `run`", f"{second:.1f} s", second / floor, "× the floor", at_most=2)


def illustrations(scratch: Path) -> Iterator[Figure]:
    """The same fund with an illustration for every policy, in place of its schedule."""
    floor, first, second = _first_months(scratch)
    fund = standard_fund(scratch / "illustrated", POLICIES, illustrated=True)
    more, then = run_month(fund, 1).seconds - first, run_month(fund, 2).seconds - second
    yield Figure("10,000 illustrations add to a first `run`", f"{more:.1f} s", more / floor, "× the floor", at_most=10)
    yield Figure("And to the next month's", f"{then:.1f} s", then / second, "× that run", at_most=0.2)


def backfill(scratch: Path) -> Iterator[Figure]:
    floor, _, second = _first_months(scratch)
    fund = standard_fund(scratch / "backfill", POLICIES)

    deliver_deaths(fund, MONTHS)
    seconds = timed(
        LIFEVAL, "backfill", "--no-prefect", "--fund", fund, "--from", _month(1), "--to", _month(MONTHS)
    ).seconds
    last = run_month(fund, MONTHS + 1).seconds
    yield Figure("`backfill` of 120 months", f"{seconds:.0f} s", seconds / floor, "× the floor", at_most=30)
    yield Figure("The `run` that follows it", f"{last:.1f} s", last / second, "× the second's", at_most=1.5)


def large_fund(scratch: Path) -> Iterator[Figure]:
    _, first, _ = _first_months(scratch)
    cost = run_month(standard_fund(scratch / "large", 10 * POLICIES), 1, repeats=1)
    work = "First `run` of 100,000 policies"
    yield Figure(work, f"{cost.seconds:.0f} s", cost.seconds / first, "× that of 10,000", at_most=11)
    yield Figure("Its peak memory", "", cost.gibibytes, "GiB", at_most=2)


def fits(scratch: Path) -> Iterator[Figure]:
    """With every LE distinct, which is the most work for a fit."""
    fund, seconds = standard_fund(scratch / "fits", POLICIES, fractional_les=True), {}
    run_month(fund, 60, repeats=1)
    for fit in ("hazard", "rate", "accelerated", "min-kl"):
        (fund / "lifeval.toml").write_text(f"[mortality]\nfit = '{fit}'", encoding="utf-8")
        seconds[fit] = run_month(fund, 60, repeats=1).seconds
        if fit != "hazard":
            ratio = seconds[fit] / seconds["hazard"]
            yield Figure(f"`run` with the `{fit}` fit", f"{seconds[fit]:.1f} s", ratio, "× the default's", at_most=3)


def start_up(_: Path) -> Iterator[Figure]:
    pairs = [(timed(sys.executable, "-c", "pass").seconds, timed(LIFEVAL, "--help").seconds) for _ in range(15)]
    bare, seconds = map(median, zip(*pairs, strict=True))
    yield Figure("`lifeval --help`", f"{1000 * seconds:.0f} ms", seconds / bare, "× a bare Python", at_most=10)


@cache
def _first_months(scratch: Path) -> tuple[float, float, float]:
    """Seconds for the floor, the first run and the next."""
    fund = standard_fund(scratch / "standard", POLICIES)
    premiums = fund / "inbox" / "premiums" / "all.csv"
    floor = median(timed(sys.executable, "-c", _FLOOR, premiums, scratch / f"{n}.duckdb").seconds for n in range(5))
    return floor, run_month(fund, 1).seconds, run_month(fund, 2).seconds


def _month(number: int) -> str:
    return month_name(FIRST_MONTH + number - 1)
