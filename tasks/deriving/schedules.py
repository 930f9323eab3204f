"""Monthly arrays into schedules, as the records and the kernel have them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import pyarrow as pa

from lifeval.actuarial.arrays import Bools, Floats
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.derived import KEY
from lifeval.tasks.records.series import series_ids

_CASES_AT_ONCE = 2000


@dataclass(frozen=True)
class Derivation:
    schedules: pl.DataFrame
    """The key, and the names of the two series."""
    series: pl.DataFrame

    def in_place_of_those_in(self, book: Book) -> Book:
        is_undated = pl.col("as_of").is_null()
        key = {"since": pl.col("as_of").to_physical().fill_null(0), "is_undated": is_undated}
        old, new = (each.with_columns(**key) for each in (book.schedules, self.schedules))
        schedules = old.update(new, on=["policy_id", *key], maintain_order="left").drop(*key)
        return replace(book, schedules=schedules, series=book.series.plus(self.series))


def in_batches(cases: Cases) -> Iterator[Cases]:
    """They bound the memory, and change no figure."""
    return (cases.only(part["case"]) for part in cases.rows.iter_slices(_CASES_AT_ONCE))


def as_schedules(cases: Cases, premiums: Floats, net_benefits: Floats) -> Derivation:
    """Premiums run to the end of the cover, as zeros once the charges end, so that no `annual_premium` resumes."""
    terms, month = cases.illustrations, np.arange(len(premiums))[:, None]
    is_covered = month < terms.cover_end_month - terms.months_done
    benefits = net_benefits
    if terms.loan.any():
        loan = terms.loan * (1 + np.nan_to_num(terms.loan_rate)) ** (month / 12)
        benefits = np.where(net_benefits > 0, net_benefits + loan, np.minimum(loan, terms.face_amount))
    benefits = np.round(benefits, 2)
    changes = np.diff(benefits, axis=0, prepend=-1) != 0
    series = _series(cases, premiums, is_covered), _series(cases, benefits, is_covered & changes)
    named = cases.rows.select(*KEY, premiums=series[0]["series_id"], death_benefits=series[1]["series_id"])
    return Derivation(named, pl.concat(series))


def _series(cases: Cases, amounts: Floats, is_kept: Bools) -> pl.DataFrame:
    case, row = np.nonzero(is_kept.T)
    offsets = np.concatenate([[0], np.cumsum(is_kept.sum(axis=0))])
    lists = pl.DataFrame(
        [
            pl.Series(name, pa.LargeListArray.from_arrays(offsets, pa.array(values)))
            for name, values in (("dates", cases.due_dates(case, row)), ("amounts", amounts[row, case] + 0.0))
        ]
    )
    return lists.select(series_ids(lists), "dates", "amounts")
