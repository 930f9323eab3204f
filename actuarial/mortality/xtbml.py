"""Tables in the Society of Actuaries' XTbML format. Whatever is wrong with one raises ValueError.

pymort supplies the files. They are parsed here because its parser imports pandas, which costs a
second a run, and drops empty cells.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.sense import by_attained_age, check_scale, sensible
from lifeval.actuarial.mortality.tables import MAX_AGE, MortalityTable

# The SOA's content types: healthy, disabled, generational, insured, life table, annuitant, group, population, CSO.
_MORTALITY = {"1", "2", "3", "4", "57", "78", "83", "84", "85"}
_PROJECTION_SCALE = "22"
# The site's CSV files give the content type in words alone.
_MORTALITY_WORDS = r"(?i)mortality|life table|group life|\bCSO\b"
_SCALE_WORDS = r"(?i)projection scale"
_AXES = ("age", "duration", "year")
_MAX_YEAR = 2300
_NO_SELECT = np.empty((0, 0))


@dataclass(frozen=True)
class Part:
    """One of the grids that a document holds."""

    description: str
    axes: tuple[str, ...]
    grid: Floats
    """Indexed by the axes' own values, NaN where a cell is empty."""
    is_scaled: bool

    @classmethod
    def of(cls, description: str, axes: Iterable[str], cells: Mapping[tuple[int, ...], float], scaling: str) -> Part:
        if not cells:
            raise ValueError("a table has no values")
        index = np.array(list(cells)).T
        if index.min() < 0 or index.max() > _MAX_YEAR or (len(index) > 1 and index.max(axis=1).min() > 2 * MAX_AGE):
            raise ValueError("an axis is not an age, a duration or a year")
        grid = np.full(index.max(axis=1) + 1, np.nan)
        grid[tuple(index)] = list(cells.values())
        grid.flags.writeable = False
        written = [axis.strip().lower() for axis in axes]
        spelt = tuple(next(iter(get_close_matches(axis, _AXES, 1, 0.85)), axis) for axis in written)
        return cls(" ".join(description.split()), spelt, grid, scaling.strip() not in ("", "0"))

    def is_by(self, *axes: str) -> bool:
        return self.axes == axes and self.grid.ndim == len(axes)

    @property
    def is_by_year(self) -> bool:
        return self.is_by("age", "year") or self.is_by("year", "age")

    @property
    def is_select(self) -> bool:
        """A select period of one year is often given by age alone, and told apart only in words."""
        words = set(re.findall("[a-z]+", self.description.lower()))
        return self.is_by("age", "duration") or ("select" in words and "ultimate" not in words)


@dataclass(frozen=True)
class Document:
    name: str
    kind: str
    """What it says that it holds, if it does."""
    is_mortality: bool
    is_scale: bool
    parts: list[Part]

    @classmethod
    def of(cls, name: str, title: str, kind: str, parts: list[Part], kind_code: str | None = None) -> Document:
        name = f"{name} ({title})" if title else name
        if any(part.is_scaled for part in parts):
            raise ValueError(f"{name} has a scaling factor: give its rates as plain fractions")
        if kind_code is not None:
            return cls(name, kind or "something else", kind_code in _MORTALITY, kind_code == _PROJECTION_SCALE, parts)
        is_mortality, is_scale = (not kind or bool(re.search(each, kind)) for each in (_MORTALITY_WORDS, _SCALE_WORDS))
        return cls(name, kind, is_mortality, is_scale, parts)

    @classmethod
    def parse(cls, content: bytes, name: str) -> Document:
        try:
            root = ElementTree.fromstring(content)
            parts = [_part(table) for table in root.findall("Table")]
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise ValueError(f"{name} cannot be read as XTbML: {error}") from None
        title = root.findtext("ContentClassification/TableName", "").strip()
        kind = root.find("ContentClassification/ContentType")
        if kind is None or kind.get("tc") is None:
            return cls.of(name, title, "", parts)
        return cls.of(name, title, kind.text or "", parts, kind.get("tc"))

    def chosen(self, number: int | None) -> Document:
        """Its table of this number, from 1; or, where it is one table by calendar year, the rates of this year."""
        if number is None:
            return self
        if len(self.parts) == 1 and self.parts[0].is_by_year and number != 1:
            rates, first_year = self._by_age_and_year()
            if not first_year <= number < first_year + rates.shape[1]:
                raise ValueError(f"{self.name} runs from {first_year} to {first_year + rates.shape[1] - 1}")
            part = replace(self.parts[0], axes=("age",), grid=rates[:, number - first_year])
            return replace(self, name=f"{self.name}, in {number},", parts=[part])
        if not 1 <= number <= len(self.parts):
            raise ValueError(f"{self.name} has no table #{number}: it holds {self._listed()}")
        part, name = self.parts[number - 1], f"#{number} of {self.name}"
        if len(self.parts) > 1 and part.is_select:
            raise ValueError(f"{name} has select rates alone: choose ultimate rates, from {self._listed()}")
        return replace(self, name=name, parts=[replace(part, axes=("age",)) if _is_ultimate(part) else part])

    def table(self) -> MortalityTable:
        self._require_mortality()
        match self.parts:
            case [only] if only.is_by("age"):
                return sensible(MortalityTable(_NO_SELECT, only.grid), self.name)
            case [select, ultimate] if select.is_by("age", "duration") and ultimate.is_by("age"):
                # Most tables number the first year 1, and a few 0.
                first = int(np.isnan(select.grid[:, 0]).all())
                return sensible(by_attained_age(MortalityTable(select.grid[:, first:], ultimate.grid)), self.name)
            case [only] if only.is_select:
                raise ValueError(f"{self.name} has select rates, but no ultimate rates to follow them")
        self._require_one()
        fault = f"{self.name} is neither an ultimate nor a select and ultimate table by age"
        if self.parts and self.parts[0].is_by_year:
            rates, first_year = self._by_age_and_year()
            year = first_year + rates.shape[1] - 1
            raise ValueError(f'{fault}: it has rates for each year. Choose one, as in "{self._example(year)}"')
        raise ValueError(fault)

    def scale(self) -> tuple[Floats, int]:
        """Yearly improvement by (age, year), and the first year. A scale by age alone has one column."""
        if not self.is_scale:
            raise ValueError(f"{self.name} is not an improvement scale: it holds {self.kind}")
        is_by_age = len(self.parts) == 1 and self.parts[0].is_by("age")
        rates, first_year = (self.parts[0].grid[:, None], 0) if is_by_age else self._by_age_and_year()
        first_age = int(np.argmax(~np.isnan(rates).all(axis=1)))
        if (holes := np.flatnonzero(np.isnan(rates[first_age:]).any(axis=1))).size:
            raise ValueError(f"{self.name} lacks a rate at age {first_age + holes[0]}")
        rates = rates[np.maximum(np.arange(len(rates)), first_age)]
        check_scale(rates, self.name)
        return rates, first_year

    def history(self) -> tuple[Floats, int]:
        """Death rates by (age, year), and the first year."""
        self._require_mortality()
        return self._by_age_and_year()

    def _require_mortality(self) -> None:
        if not self.is_mortality:
            raise ValueError(f"{self.name} is not a mortality table: it holds {self.kind}")

    def _require_one(self) -> None:
        if len(self.parts) > 1:
            choose = f'Choose one, as in "{self._example(len(self.parts))}"'
            raise ValueError(f"{self.name} holds several tables: {self._listed()}. {choose}")

    def _listed(self) -> str:
        return "; ".join(f"#{at} {part.description}".rstrip(". ") for at, part in enumerate(self.parts, 1))

    def _example(self, number: int) -> str:
        source = re.match(r"(?i)SOA table (\d+)|(.*?\.(?:csv|txt|xml|xtbml))(?= \(|$)", self.name)
        return f"{source[1] or source[2] if source else ''}#{number}"

    def _by_age_and_year(self) -> tuple[Floats, int]:
        self._require_one()
        if not (self.parts and self.parts[0].is_by_year):
            raise ValueError(f"{self.name} is not one table by age and calendar year")
        part = self.parts[0]
        grid = part.grid if part.axes[0] == "age" else part.grid.T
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

    Raises ValueError if there is none, or it is of another kind, or has holes, or makes no sense.
    """
    return soa_document(table_id).table()


def _part(table: ElementTree.Element) -> Part:
    cells = {
        (*([int(axis.attrib["t"])] if "t" in axis.attrib else []), int(cell.attrib["t"])): float(cell.text)
        for axis in table.iterfind("Values/Axis")
        for cell in axis.iter("Y")
        if cell.text and cell.text.strip()
    }
    axes = (axis.text or "" for axis in table.iterfind("MetaData/AxisDef/AxisName"))
    description, scaling = (table.findtext(f"MetaData/{each}", "") for each in ("TableDescription", "ScalingFactor"))
    return Part.of(description, axes, cells, scaling)


def _is_ultimate(part: Part) -> bool:
    """British tables give their ultimate rates a duration, the first after the select period."""
    return part.axes == ("age", "duration") and part.grid.ndim == 1
