"""Runs of dated amounts, such as a schedule's premiums, each named by the hash of its content."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.pricing.schedules import are_monthly
from lifeval.schemas.months import EPOCH_MONTH

SERIES_SCHEMA = pl.Schema({"series_id": pl.String(), "dates": pl.List(pl.Date), "amounts": pl.List(pl.Float64)})


def series_ids(series: pl.DataFrame) -> pl.Series:
    """The name of each row of `dates` and `amounts`; null where they are empty."""
    days = series["dates"].explode().to_physical().to_numpy().astype("<i4", copy=False)
    amounts = series["amounts"].explode().to_numpy().astype("<f8", copy=False)
    stops = series["dates"].list.len().cum_sum().to_list()
    names = [
        hashlib.sha256(days[start:stop].tobytes() + amounts[start:stop].tobytes()).hexdigest()[:32]
        if stop > start
        else None
        for start, stop in zip([0, *stops], stops, strict=False)
    ]
    return pl.Series("series_id", names, dtype=pl.String)


@dataclass(frozen=True)
class FlatSeries:
    """All the series end to end, as the kernel reads them."""

    index: pl.DataFrame
    """series_id, start, stop, first_month, last_month, is_monthly; and of the amounts: largest, total, not_zero."""
    month: Ints
    amount: Floats

    def plus(self, series: pl.DataFrame) -> FlatSeries:
        new = series.filter(pl.col("series_id").is_first_distinct()).join(self.index, on="series_id", how="anti")
        if new.is_empty():
            return self
        more = FlatSeries.of(new)
        index = pl.concat([self.index, more.index.with_columns(pl.col("start", "stop") + len(self.month))])
        return FlatSeries(index, np.concatenate([self.month, more.month]), np.concatenate([self.amount, more.amount]))

    @classmethod
    def of(cls, series: pl.DataFrame) -> FlatSeries:
        days = series["dates"].explode().to_physical().to_numpy()
        # A look-up by day is far quicker than calendar arithmetic on millions of dates.
        earliest = days.min(initial=0)
        calendar = np.arange(earliest, days.max(initial=0) + 1).astype("datetime64[D]")
        month = (calendar.astype("datetime64[M]").astype(np.int64) + EPOCH_MONTH)[days - earliest if earliest else days]
        lengths = series["dates"].list.len().cast(pl.Int64).to_numpy()
        stop, amount = np.cumsum(lengths), series["amounts"].explode().to_numpy()
        index = series.select("series_id").with_columns(
            start=pl.Series(stop - lengths),
            stop=pl.Series(stop),
            first_month=pl.Series(month[stop - lengths]),
            last_month=pl.Series(month[stop - 1]),
            is_monthly=pl.Series(are_monthly(month, stop - lengths, stop)),
            largest=pl.Series(np.maximum.reduceat(amount, stop - lengths)),
            total=pl.Series(np.add.reduceat(amount, stop - lengths)),
            not_zero=pl.Series(lengths - np.diff(np.searchsorted(np.flatnonzero(amount == 0), stop), prepend=0)),
        )
        return cls(index.drop_nulls("series_id"), month, amount)
