"""python -m benchmarks [NAME ...]: prints a Markdown table. A missed target is reported, and is no error."""

import sys
import tempfile
from pathlib import Path

from benchmarks.commands import backfill, fits, illustrations, large_fund, monthly, start_up
from benchmarks.kernel import kernel
from benchmarks.simulation import simulation

# The kernels come last: a child process's peak memory starts from that of its parent.
BENCHMARKS = {
    each.__name__: each for each in (monthly, illustrations, backfill, large_fund, fits, start_up, simulation, kernel)
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"The benchmarks are: {', '.join(BENCHMARKS)}")
    print("| Work | Measured | Ratio | Target | |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory(prefix="lifeval-bench-") as scratch:
        for name in names:
            for figure in BENCHMARKS[name](Path(scratch)):
                print(figure.row(), flush=True)
