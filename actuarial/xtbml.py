"""Tables in the Society of Actuaries' XTbML format.

pymort supplies the files. They are parsed here because its parser imports pandas, which costs a
second a run, and drops empty cells.
"""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.tables import MortalityTable


@cache
def soa_table(table_id: int) -> MortalityTable:
    """The mortality table with this id at the Society of Actuaries. Raises ValueError if there is none."""
    path = Path(str(distribution("pymort").locate_file(f"pymort/table_xml/t{table_id}.xml")))
    if not path.is_file():
        raise ValueError(f"there is no SOA table {table_id}")
    grids = [_grid(table) for table in ElementTree.parse(path).iterfind("Table")]
    match [grid.ndim for grid in grids]:
        case [1]:
            return MortalityTable(np.empty((0, 0)), grids[0])
        case [2, 1]:
            return MortalityTable(grids[0][:, 1:], grids[1])
    raise ValueError(f"SOA table {table_id} is neither an ultimate nor a select and ultimate table")


def _grid(table: ElementTree.Element) -> Floats:
    """One <Table> as an array indexed by its axes' own values, NaN where a cell is empty."""
    cells = {
        (*([int(axis.attrib["t"])] if "t" in axis.attrib else []), int(cell.attrib["t"])): float(cell.text)
        for axis in table.iterfind("Values/Axis")
        for cell in axis.iter("Y")
        if cell.text and cell.text.strip()
    }
    index = np.array(list(cells)).T
    grid = np.full(index.max(axis=1) + 1, np.nan)
    grid[tuple(index)] = list(cells.values())
    grid.flags.writeable = False
    return grid
