"""Tables, improvement scales and histories of rates, from the SOA or the user's own files."""

from pathlib import Path

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.gaps import usable_ages
from lifeval.actuarial.mortality.longevity.lee_carter import History
from lifeval.actuarial.mortality.sense import sensible
from lifeval.actuarial.mortality.tables import MortalityTable
from lifeval.actuarial.mortality.xtbml import Document, soa_document, soa_table
from lifeval.schemas.errors import InputError
from lifeval.schemas.inputs.kinds import Kind
from lifeval.schemas.inputs.rates import HISTORY, TABLE
from lifeval.schemas.settings.mortality import SEXES, US_HISTORY, XTBML_SUFFIXES, Source, split_choice
from lifeval.tasks.rates.lines import lines_of
from lifeval.tasks.rates.public_layouts import SCHEMA, PublicRates, public_rates
from lifeval.tasks.rates.soa_export import is_soa_export, soa_export
from lifeval.tasks.reading.contents import read_table
from lifeval.tasks.support.faults import may_pass
from lifeval.tasks.support.problems import problems_in


def read_rows(folder: Path, file: str, kind: Kind) -> pl.DataFrame:
    """A CSV file's checked rows, with every column of its kind. Raises ValueError if it cannot be opened."""
    return read_table(_content(folder, file), file, kind).rows


def read_mortality_table(
    folder: Path, source: Source, life_class: str, *, is_for_one_sex: bool = False
) -> MortalityTable:
    """`is_for_one_sex` refuses a file whose title names the other."""
    if isinstance(source, int):
        return soa_table(source)
    (file, choice), (sex, _, habit) = split_choice(source), life_class.partition("_")
    found = _open(folder, file, TABLE if choice is None else HISTORY)
    if isinstance(found, Document):
        return found.chosen(choice).table()
    if is_for_one_sex:
        _require_sex(found, sex, file)
    rows = _for_sex(_of_year(found.rows, choice, str(file)), sex)
    rows = rows.filter(pl.col("smoker").is_null() | (pl.col("smoker") == (habit == "smoker")))
    is_select = pl.col("duration").is_not_null()
    select = _grid(rows.filter(is_select), str(file), "age", "duration")[:, 1:]
    ultimate = _grid(rows.filter(~is_select), str(file), "age")
    # Observed rates are 0, or unknown, at ages when few are alive or few die.
    ages = usable_ages(ultimate == 0, 0)
    ultimate[: ages.start] = np.nan
    return sensible(MortalityTable(select, ultimate[: ages.stop]), f"{source}, for a {sex} {habit},")


def read_scale(folder: Path, source: Source) -> tuple[Floats, int]:
    file, choice = split_choice(source)
    if (document := _document(folder, file)) is None:
        raise ValueError(f"{file} is not a scale as the SOA's site exports it, in XTbML or CSV")
    return document.chosen(choice).scale()


def read_history(folder: Path, source: str | dict[str, Source]) -> History:
    """As the files have it, gaps and all."""
    if source == US_HISTORY:
        return History.us()
    sources = source if isinstance(source, dict) else dict.fromkeys(SEXES, source)
    opened = {each: _open(folder, split_choice(each)[0], HISTORY) for each in dict.fromkeys(sources.values())}
    grids = []
    for sex in SEXES:
        found, (file, choice) = opened[sources[sex]], split_choice(sources[sex])
        if isinstance(found, Document):
            grids.append(found.chosen(choice).history())
            continue
        if choice is not None:
            raise ValueError(f"{file} is one history: remove #{choice}, and choose years with lee_carter_years")
        if isinstance(source, dict):
            _require_sex(found, sex, file)
        grids.append(_history_grid(found, sex, str(file)))
    (male, first_year), (female, other_year) = grids
    if male.shape != female.shape or first_year != other_year:
        raise ValueError("the history must cover the same ages and years for both sexes")
    return History(np.stack([male, female]), first_year)


def _open(folder: Path, source: Source, kind: Kind) -> Document | PublicRates:
    """By what the file holds. `kind` is for one in lifeval's own layout."""
    if document := _document(folder, source):
        return document
    file = str(source)
    if public := public_rates(lines_of(_content(folder, file), file), file):
        return public
    rows = read_rows(folder, file, kind)
    absent = [(name, dtype) for name, dtype in SCHEMA.items() if name not in rows.columns]
    return PublicRates(rows.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in absent))


def _require_sex(found: PublicRates, sex: str, file: Source) -> None:
    if found.sex not in (None, sex):
        raise ValueError(f"{file} says that its rates are for {found.sex}s, but it is given for {sex}s")


def _of_year(rows: pl.DataFrame, year: int | None, file: str) -> pl.DataFrame:
    years = rows["year"].drop_nulls().cast(pl.Int32).unique().sort().to_list()
    if year is None and len(years) <= 1:
        return rows
    if not years:
        raise ValueError(f"{file} is one table, with no years to choose from: remove #{year}")
    if year not in years:
        raise ValueError(f'{file} has rates for {years[0]} to {years[-1]}. Choose a year, as in "{file}#{years[-1]}"')
    return rows.filter(year=year)


def _history_grid(found: PublicRates, sex: str, file: str) -> tuple[Floats, int]:
    if found.is_by_cohort:
        raise ValueError(f"{file} is by year of birth, and a history is by calendar year: use the period file")
    if found.rows["year"].has_nulls():
        raise ValueError(f"{file} is not a history: it has no column of years")
    rows = _for_sex(found.rows, sex)
    if rows.is_empty():
        raise ValueError(f"{file} has no rates for {sex}s")
    first_year = int(rows["year"].to_numpy().min())
    return _grid(rows, file, "age", "year")[:, first_year:], first_year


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


def _document(folder: Path, source: Source) -> Document | None:
    """None unless it is in one of the SOA's forms."""
    if isinstance(source, int):
        return soa_document(source)
    content = _content(folder, source)
    if source.lower().endswith(XTBML_SUFFIXES):
        return Document.parse(content, source)
    lines = lines_of(content, source)
    return soa_export(lines, source) if is_soa_export(lines) else None


def _content(folder: Path, file: str) -> bytes:
    try:
        return (folder / file).read_bytes()
    except OSError as error:
        if may_pass(error):
            raise
        raise ValueError(f"{file} cannot be read: {error.strerror}") from None
