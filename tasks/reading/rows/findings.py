"""A sheet as it has been read so far, and the ways to speak of what it says."""

from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.formats.sheets import TYPED, Sheet
from lifeval.tasks.reading.headers.layout import IGNORE, Layout
from lifeval.tasks.reading.rows.cells import Cells
from lifeval.tasks.reading.values.words import is_blank
from lifeval.tasks.support.problems import first_few, problems_in
from lifeval.tasks.support.warnings import FundWarning


@dataclass(frozen=True)
class Findings:
    """Warnings are published, so they never quote a cell or a note: it may name a person."""

    sheet: Sheet
    layout: Layout
    cells: Cells
    warnings: list[FundWarning]

    @property
    def lines(self) -> list[str]:
        return [self.sheet.name_in_words, *self.layout.titles, *self.cells.notes]

    def asides(self, role: str) -> list[int]:
        return [position for position, each in self.layout.asides.items() if each.role == role]

    def words(self, position: int) -> pl.Series:
        """A column of text, in lower case."""
        texts = self.cells.rows[str(position)].str.strip_suffix(TYPED)
        return texts.str.to_lowercase().set(is_blank(texts).fill_null(False), None)

    def rows(self, where: pl.Series) -> str:
        return first_few(self.cells.rows["source_row"].filter(where).to_list())

    def warn(self, message: str, code: Code = Code.NOTE_NOT_APPLIED) -> None:
        self.warnings.append(FundWarning(code, self.sheet.place, message))

    def refuse(self, cause: str, line: str) -> None:
        self.cells.problems.append(Problem(cause, self.sheet.place, value=line))

    def refuse_cells(self, position: int, where: pl.Series, cause: str) -> None:
        header = self.layout.name(position)
        rows = self.cells.rows.select("source_row", pl.col(str(position)).str.strip_suffix(TYPED).alias(header))
        advice = f'If the column does not matter, set it to "{IGNORE}" under [columns.{self.layout.folder}]'
        self.cells.problems += problems_in(rows.filter(where), header, f"{cause}. {advice}", self.sheet.place)
