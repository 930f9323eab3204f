"""What reading the inbox builds up."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.reading.letters import Letters
from lifeval.tasks.reading.sheet_summary import SheetSummary
from lifeval.tasks.reading.unused_columns import UnusedColumn
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.warnings import FundWarning


@dataclass(frozen=True, kw_only=True)
class FileRead(SheetSummary):
    """One load, and how its file was understood."""

    file: str
    sheet: str | None
    kind: str
    rows: int
    changed_rows: int
    """For premiums, whole schedules."""


@dataclass
class Intake:
    """The stored inputs, followed by the loads that the inbox would add."""

    stored: Inputs
    inputs: Inputs
    ssn_key: SsnKey
    new_series: list[pl.DataFrame] = field(default_factory=list)
    files: list[FileRead] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[FundWarning] = field(default_factory=list)
    incomplete: set[str] = field(default_factory=set)
    """Kinds with rows that could not be read, so that a record which seems missing may not be."""
    listed: dict[str, set[str]] = field(default_factory=dict)
    """The policies in each new or changed file that has any."""
    letters: dict[str, Letters] = field(default_factory=dict)
    """For each sheet of a workbook that was read, to place its problems."""


@dataclass
class Reading:
    """One time that a file is read. It makes a load for each sheet and kind."""

    file: str
    file_hash: str
    read_with: str
    earlier: pl.DataFrame
    """The loads that this path made before."""
    summaries: dict[str | None, SheetSummary] = field(default_factory=dict)
    matched_with: str | None = None
    unused: list[UnusedColumn] = field(default_factory=list)

    @cached_property
    def last(self) -> pl.DataFrame:
        """The loads of the reading before this one."""
        if self.earlier.height < 2:
            return self.earlier
        return self.earlier.filter(pl.col("reading") == pl.col("reading").max())

    @property
    def number(self) -> int:
        return int(self.last["reading"][0]) + 1 if self.earlier.height else 1

    @property
    def has_new_bytes(self) -> bool:
        return self.file_hash not in self.last["file_hash"].to_list()

    @property
    def first_load_id(self) -> int:
        """When the file's present bytes were first loaded, which is how new their word is."""
        other = self.earlier.filter(pl.col("file_hash") != self.file_hash)["load_id"].last() or 0
        return int(self.earlier.filter(pl.col("load_id") > other)["load_id"][0])

    @property
    def has_new_settings(self) -> bool:
        """Or a newer reader."""
        return self.earlier.height > 0 and self.read_with not in self.last["read_with"].to_list()
