"""Monthly arrays into schedules, as the records and the kernel have them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl
import pyarrow as pa

from lifeval.actuarial.arrays import Bools, Floats
from lifeval.schemas.months import month_expr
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

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(pl.concat(each.schedules for each in parts), pl.concat(each.series for each in parts))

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
    # The cover does not wait for the first monthiversary, so a row before it has the benefit on the value date.
    added = np.choose(terms.option, [np.nan, terms.account_value.clip(0), terms.premiums_paid])
    is_earlier = cases.rows.select(month_expr("value_date")).to_series().to_numpy() < cases.first_month
    opening = np.where(is_earlier & ~np.isnan(added), terms.face_amount + added, benefits[0])
    benefits = np.vstack([opening, benefits]).round(2)
    changes = (np.diff(benefits, axis=0, prepend=-1) != 0) & np.vstack([is_covered[0], is_covered])
    series = _series(cases, premiums, is_covered, 0), _series(cases, benefits, changes, -1)
    named = cases.rows.select(*KEY, premiums=series[0]["series_id"], death_benefits=series[1]["series_id"])
    return Derivation(named, pl.concat(series))


def _series(cases: Cases, amounts: Floats, is_kept: Bools, first_row: int) -> pl.DataFrame:
    case, row = np.nonzero(is_kept.T)
    dates = cases.due_dates(case, row + first_row)
    dates[row + first_row < 0] = cases.rows["value_date"].to_numpy()[case[row + first_row < 0]]
    offsets = np.concatenate([[0], np.cumsum(is_kept.sum(axis=0))])
    lists = pl.DataFrame(
        [
            pl.Series(name, pa.LargeListArray.from_arrays(offsets, pa.array(values)))
            for name, values in (("dates", dates), ("amounts", amounts[row, case] + 0.0))
        ]
    )
    return lists.select(series_ids(lists), "dates", "amounts")
