"""Tables, improvement scales and histories of rates, from the SOA or the user's own files."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.lee_carter import History
from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.actuarial.mortality.xtbml import Document, soa_document, soa_table
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import Kind
from lifeval.schemas.inputs.rates import HISTORY, TABLE
from lifeval.schemas.settings.mortality import SEXES, US_HISTORY, XTBML_SUFFIXES, Source
from lifeval.schemas.settings.toml import FILE_NAME
from lifeval.tasks.reading.contents import read_table
from lifeval.tasks.support.problems import problems_in


@contextmanager
def blaming(setting: str) -> Iterator[None]:
    """Report a ValueError against a key of `[mortality]`."""
    try:
        yield
    except ValueError as error:
        raise InputError([Problem(str(error), FILE_NAME, column=f"mortality.{setting}")]) from None


@contextmanager
def as_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """Where keys of `[mortality]` came from flags, name the flag in an error instead of lifeval.toml."""
    try:
        yield
    except InputError as error:
        named = [(each, flags.get((each.column or "").removeprefix("mortality."))) for each in error.problems]
        raise InputError(
            replace(each, file=None, column=flag) if flag and each.file == FILE_NAME else each for each, flag in named
        ) from None


def read_rows(folder: Path, file: str, kind: Kind) -> pl.DataFrame:
    """A CSV file's checked rows, with every column of its kind. Raises ValueError if it cannot be opened."""
    table = read_table(_content(folder, file), file, kind)
    blank = {name: pl.lit(None, column.dtype.type) for name, column in kind.columns.items() if name not in table.rows}
    rows = table.rows.with_columns(**blank)
    if table.problems:
        raise InputError(table.problems)
    if rows.is_empty():
        raise InputError([Problem("has no rows", file)])
    return rows


def read_mortality_table(folder: Path, source: Source, life_class: str) -> MortalityTable:
    if isinstance(source, int):
        return soa_table(source)
    if source.lower().endswith(XTBML_SUFFIXES):
        return _document(folder, source).table()
    sex, _, habit = life_class.partition("_")
    rows = _for_sex(read_rows(folder, source, TABLE), sex)
    rows = rows.filter(pl.col("smoker").is_null() | (pl.col("smoker") == (habit == "smoker")))
    is_select = pl.col("duration").is_not_null()
    select = _grid(rows.filter(is_select), source, "age", "duration")[:, 1:]
    ultimate = _grid(rows.filter(~is_select), source, "age")
    return MortalityTable(select, ultimate).checked(f"{source}, for a {sex} {habit},")


def read_scale(folder: Path, source: Source) -> tuple[Floats, int]:
    return _document(folder, source).scale()


def read_history(folder: Path, source: str | dict[str, Source]) -> History:
    if source == US_HISTORY:
        return History.us()
    if isinstance(source, str):
        rows = read_rows(folder, source, HISTORY)
        first_year = int(rows["year"].to_numpy().min())
        grids = [(_grid(_for_sex(rows, sex), source, "age", "year")[:, first_year:], first_year) for sex in SEXES]
    else:
        grids = [_document(folder, source[sex]).history() for sex in SEXES]
    (male, first_year), (female, other_year) = grids
    if male.shape != female.shape or first_year != other_year:
        raise ValueError("the history must cover the same ages and years for both sexes")
    return History(np.stack([male, female]), first_year).checked()


def _for_sex(rows: pl.DataFrame, sex: str) -> pl.DataFrame:
    return rows.filter(pl.col("sex").is_null() | (pl.col("sex") == sex[0].upper()))


def _grid(rows: pl.DataFrame, file: str, *axes: str) -> Floats:
    """The rates indexed by the axes' own values, NaN where there is no row."""
    repeated = rows.filter(~pl.struct(axes).is_first_distinct())
    problems = problems_in(repeated, "age", "an earlier row already gives this rate", file)
    for axis in axes:
        problems += problems_in(rows.filter(pl.col(axis) % 1 != 0), axis, "must be a whole number", file)
    if problems:
        raise InputError(problems)
    index = rows.select(axes).to_numpy().astype(np.int64).T
    grid = np.full(index.max(axis=1, initial=-1) + 1, np.nan)
    grid[tuple(index)] = rows["rate"].to_numpy()
    return grid


def _document(folder: Path, source: Source) -> Document:
    return soa_document(source) if isinstance(source, int) else Document.parse(_content(folder, source), source)


def _content(folder: Path, file: str) -> bytes:
    try:
        return (folder / file).read_bytes()
    except OSError as error:
        raise ValueError(f"{file} cannot be read: {error.strerror}") from None
