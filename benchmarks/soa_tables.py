"""Every table that pymort ships, as a mortality table and as a scale: `python -m benchmarks.soa_tables`."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.actuarial.mortality.xtbml import Document, soa_document

# Wide of any people's, from the impaired lives of the 1800s to annuitants of the 2000s.
_YEARS_LEFT = {65: (5.0, 32.0), 80: (2.0, 18.0)}
_MEAN_IMPROVEMENT = (0.0, 0.04)


def shipped_ids() -> list[int]:
    folder = Path(str(distribution("pymort").locate_file("pymort/table_xml")))
    return sorted(int(path.stem[1:]) for path in folder.glob("t*.xml"))


def tried(table_id: int) -> tuple[str, list[str]]:
    """How it loads, and what is absurd about it by measures that the product's checks do not use."""
    document = soa_document(table_id)
    with suppress(ValueError):
        return "table", list(_absurdities(document.table()))
    with suppress(ValueError):
        mean = document.scale()[0][50:90].mean()
        return "scale", [] if _MEAN_IMPROVEMENT[0] < mean < _MEAN_IMPROVEMENT[1] else [f"improves by {mean:.3f} a year"]
    tables = []
    for choose in _choices(document):
        with suppress(ValueError):
            tables.append(choose().table())
    return "choice" if tables else "refused", [fault for table in tables for fault in _absurdities(table)]


def _choices(document: Document) -> list[Callable[[], Document]]:
    if len(document.parts) == 1 and document.parts[0].is_by_year:
        return [partial(document.chosen, max(document.parts[0].grid.shape) - 1)]
    return [partial(document.chosen, number) for number in range(1, len(document.parts) + 1)]


def _absurdities(table: MortalityTable) -> Iterator[str]:
    for age, (least, most) in _YEARS_LEFT.items():
        for select in (True, False):
            with suppress(ValueError):
                years = 0.5 + np.cumprod(1 - table.rates(age, select=select)).sum()
                if not least < years < most:
                    yield f"leaves {years:.1f} years at age {age}"


def main() -> int:
    results = {table_id: tried(table_id) for table_id in shipped_ids()}
    print(f"{len(results):,} ids:", dict(Counter(outcome for outcome, _ in results.values())))
    absurd = {table_id: faults for table_id, (_, faults) in results.items() if faults}
    for table_id, faults in absurd.items():
        print(table_id, "; ".join(faults))
    return int(bool(absurd))


if __name__ == "__main__":
    sys.exit(main())
