"""The simulation's speed, against numpy drawing as many normal numbers in the same run, and its memory."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.commands import LIFEVAL, timed
from benchmarks.figures import Figure
from lifeval.flows import revalue
from lifeval.flows.engines.steps import in_process, in_turn
from lifeval.flows.risk import simulate_outcomes
from lifeval.tasks.analysis.risk.portfolio import load_portfolio
from lifeval.tasks.analysis.risk.simulation import cash_flow_bands, resolved, statistics
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.support.fund import Fund, create_fund
from lifeval.tasks.warehouse.opening import reading

POLICIES = PATHS = 10_000
_REPEATS = 3


def simulation(scratch: Path) -> Iterator[Figure]:
    """Times are CPU seconds, the least of three. The memory is the peak of a fresh process for a whole risk run."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        fund = fresh.submit(_synthetic_fund, scratch / "simulation").result()
        cost = timed(LIFEVAL, "risk", "--fund", fund.folder, "--paths", PATHS)
        numpy_seconds, seconds = fresh.submit(_speeds, fund).result()
    measured = f"{seconds:.1f} s against {numpy_seconds:.1f} s"
    yield Figure("10,000 paths of 10,000 policies", measured, seconds / numpy_seconds, "× numpy", at_most=10)
    yield Figure("Peak memory of that `risk` run", "", cost.gibibytes, "GiB", at_most=2)


def _synthetic_fund(folder: Path) -> Fund:
    """Lives aged 70 to 90, with two reports each and a premium that changes every month. One in ten is joint."""
    fund, random = create_fund(folder), np.random.default_rng(0)
    lives = POLICIES + POLICIES // 10
    life, age = pl.Series(np.arange(lives)).cast(pl.String), random.integers(70, 91, lives)
    policies = pl.DataFrame({"policy_id": life[:POLICIES], "insured_id": life[:POLICIES], "age": age[:POLICIES]})
    number, month = pl.int_range(pl.len()), pl.col("month")
    files = {
        "insureds": pl.DataFrame({"insured_id": life, "age": age, "sex": random.choice(["M", "F"], lives)}).select(
            "insured_id", "sex", birth_date=pl.date(2025 - pl.col("age"), 6, 15)
        ),
        "policies": policies.drop("age").with_columns(
            insured2_id=pl.when(number < lives - POLICIES).then(number + POLICIES),
            face_amount=1_000_000,
            purchase_date=pl.date(2025, 12, 1),
            annual_premium=60_000,
        ),
        "le_reports": pl.concat(
            pl.DataFrame(
                {"insured_id": life, "month": random.integers(1, 12, lives), "multiplier": random.uniform(1, 3, lives)}
            ).select("insured_id", "multiplier", underwriter=pl.lit(name), report_date=pl.date(2025, month, 5))
            for name in ("Alder", "Birch")
        ),
        "premiums": policies.select("policy_id", month=pl.int_ranges(0, 12 * (100 - pl.col("age"))))
        .explode("month")
        .select("policy_id", due_date=pl.date(2026 + month // 12, month % 12 + 1, 1), amount=300 + 2 * month),
    }
    for kind, frame in files.items():
        frame.write_csv(fund.inbox / kind / "synthetic.csv")
    revalue(folder, "2025-12", prefect=False)
    return fund


def _speeds(fund: Fund) -> tuple[float, float]:
    with reading(fund) as warehouse:
        portfolio = load_portfolio(Archive(warehouse), find_snapshot(warehouse, None))
    settings = resolved(fund.settings().risk.model_copy(update={"paths": PATHS}), portfolio)
    random, normals = np.random.default_rng(0), np.empty(PATHS)

    def draw() -> None:
        for _ in range(POLICIES):
            random.standard_normal(out=normals)

    def simulate() -> None:
        outcomes = simulate_outcomes(in_turn(in_process), portfolio, settings, progress=False)
        statistics(outcomes, portfolio, settings)
        cash_flow_bands(outcomes, portfolio, settings)

    numpy_seconds, seconds = np.min([(_seconds(draw), _seconds(simulate)) for _ in range(_REPEATS)], axis=0).tolist()
    return numpy_seconds, seconds


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
