"""python -m benchmarks.soak: prints a Markdown table, and exits with status 1 if any kill did harm."""

import shutil
import sys
import tempfile
from collections import Counter
from itertools import cycle, islice
from pathlib import Path
from random import Random

import click

from benchmarks.soak.cases import CASES
from benchmarks.soak.trials import faults


@click.command()
@click.option("--kills", type=click.IntRange(1), default=1000, show_default=True)
@click.option("--seed", default=1, show_default=True, help="It fixes the draws. Where they land also depends on speed.")
@click.argument("names", nargs=-1, type=click.Choice([case.name for case in CASES]))
def soak(kills: int, seed: int, names: tuple[str, ...]) -> None:
    cases = [case for case in CASES if case.name in names or not names]
    turns = [case.name for turn in range(max(case.weight for case in cases)) for case in cases if turn < case.weight]
    shares = Counter(islice(cycle(turns), kills))
    scratch, harmful = Path(tempfile.mkdtemp(prefix="lifeval-soak-")), 0
    print("| Case | Command | Kills | Reruns equal to the twin |\n|---|---|---|---|")
    for case in (case for case in cases if shares[case.name]):
        equal = shares[case.name]
        for fault in filter(None, faults(case, equal, Random(f"{seed} {case.name}"), scratch / case.name)):
            print(fault, file=sys.stderr, flush=True)
            equal, harmful = equal - 1, harmful + 1
        print(f"| {case.name} | `{case.command}` | {shares[case.name]:,} | {equal:,} |", flush=True)
    print(f"| All | | {kills:,} | {kills - harmful:,} |")
    if harmful:
        sys.exit(1)
    shutil.rmtree(scratch)


if __name__ == "__main__":
    soak()
