"""Tables in the Society of Actuaries' XTbML format. Whatever is wrong with one raises ValueError.

pymort supplies the files. They are parsed here because its parser imports pandas, which costs a
second a run, and drops empty cells.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.tables import MAX_AGE, MortalityTable

# The SOA's content types: healthy, disabled, generational, insured, life table, annuitant, group, population, CSO.
_MORTALITY = {"1", "2", "3", "4", "57", "78", "83", "84", "85"}
_PROJECTION_SCALE = "22"
_MAX_YEAR = 2300


@dataclass(frozen=True)
class Document:
    name: str
    kind_code: str | None
    kind: str
    axes: list[tuple[str, ...]]
    """For each grid, the names of its axes."""
    grids: list[Floats]
    """Indexed by the axes' own values, NaN where a cell is empty."""

    @classmethod
    def parse(cls, content: bytes, name: str) -> Document:
        try:
            root = ElementTree.fromstring(content)
            tables = root.findall("Table")
            grids = [_grid(table) for table in tables]
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise ValueError(f"{name} cannot be read as XTbML: {error}") from None
        if title := root.findtext("ContentClassification/TableName", "").strip():
            name = f"{name} ({title})"
        if any(table.findtext("MetaData/ScalingFactor", "").strip() not in ("", "0") for table in tables):
            raise ValueError(f"{name} has a scaling factor: give its rates as plain fractions")
        kind = root.find("ContentClassification/ContentType")
        axes = [
            tuple((axis.text or "").strip().lower() for axis in table.iterfind("MetaData/AxisDef/AxisName"))
            for table in tables
        ]
        if kind is None:
            return cls(name, None, "", axes, grids)
        return cls(name, kind.get("tc"), kind.text or "something else", axes, grids)

    def table(self) -> MortalityTable:
        self._require_mortality()
        dimensions = [grid.ndim for grid in self.grids]
        if self.axes == [("age",)] and dimensions == [1]:
            return MortalityTable(np.empty((0, 0)), self.grids[0]).checked(self.name)
        if self.axes == [("age", "duration"), ("age",)] and dimensions == [2, 1]:
            select = self.grids[0]
            # Most tables number the first year 1, and a few 0.
            first = int(np.isnan(select[:, 0]).all())
            return MortalityTable(select[:, first:], self.grids[1]).checked(self.name)
        raise ValueError(f"{self.name} is neither an ultimate nor a select and ultimate table by age")

    def scale(self) -> tuple[Floats, int]:
        """Yearly improvement by (age, year), and the first year. A scale by age alone has one column."""
        if self.kind_code not in (None, _PROJECTION_SCALE):
            raise ValueError(f"{self.name} is not an improvement scale: it holds {self.kind}")
        rates, first_year = (self.grids[0][:, None], 0) if self.axes == [("age",)] else self._by_age_and_year()
        first_age = int(np.argmax(~np.isnan(rates).all(axis=1)))
        if (holes := np.flatnonzero(np.isnan(rates[first_age:]).any(axis=1))).size:
            raise ValueError(f"{self.name} lacks a rate at age {first_age + holes[0]}")
        if np.nanmax(np.abs(rates)) >= 0.5:
            raise ValueError(f"{self.name} does not hold yearly rates of improvement, such as 0.01 for 1%")
        return rates[np.maximum(np.arange(len(rates)), first_age)], first_year

    def history(self) -> tuple[Floats, int]:
        """Death rates by (age, year), and the first year."""
        self._require_mortality()
        return self._by_age_and_year()

    def _require_mortality(self) -> None:
        if self.kind_code is not None and self.kind_code not in _MORTALITY:
            raise ValueError(f"{self.name} is not a mortality table: it holds {self.kind}")

    def _by_age_and_year(self) -> tuple[Floats, int]:
        if self.axes not in ([("age", "year")], [("year", "age")]) or self.grids[0].ndim != 2:
            raise ValueError(f"{self.name} is not one table by age and calendar year")
        grid = self.grids[0] if self.axes[0][0] == "age" else self.grids[0].T
        first_year = int(np.argmax(~np.isnan(grid).all(axis=0)))
        return grid[:, first_year:], first_year


def soa_document(table_id: int) -> Document:
    path = Path(str(distribution("pymort").locate_file(f"pymort/table_xml/t{table_id}.xml")))
    if not 0 < table_id < 10**9 or not path.is_file():
        raise ValueError(f"there is no SOA table {table_id}")
    return Document.parse(path.read_bytes(), f"SOA table {table_id}")


@cache
def soa_table(table_id: int) -> MortalityTable:
    """The mortality table with this id at the Society of Actuaries.

    Raises ValueError if there is none, or it is of another kind, or has holes.
    """
    return soa_document(table_id).table()


def _grid(table: ElementTree.Element) -> Floats:
    cells = {
        (*([int(axis.attrib["t"])] if "t" in axis.attrib else []), int(cell.attrib["t"])): float(cell.text)
        for axis in table.iterfind("Values/Axis")
        for cell in axis.iter("Y")
        if cell.text and cell.text.strip()
    }
    if not cells:
        raise ValueError("a table has no values")
    index = np.array(list(cells)).T
    if index.min() < 0 or index.max() > _MAX_YEAR or (len(index) > 1 and index.max(axis=1).min() > 2 * MAX_AGE):
        raise ValueError("an axis is not an age, a duration or a year")
    grid = np.full(index.max(axis=1) + 1, np.nan)
    grid[tuple(index)] = list(cells.values())
    grid.flags.writeable = False
    return grid
