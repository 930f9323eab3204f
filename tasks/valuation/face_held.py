"""The face that the fund held on each life, month by month, which weights A/E by amount."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.periods import Periods, add_to_columns
from lifeval.tasks.valuation.study import Study
from lifeval.tasks.valuation.terms import benefits_on_the_day


@dataclass(frozen=True)
class FaceHeld:
    """Most lives have one amount throughout, so only the others are kept month by month."""

    level: Floats
    """For each of the book's lives; NaN if it varies."""
    first_month: int = 0
    monthly: Floats | None = None
    """(months, lives whose face varies)."""
    at_death: Floats | None = None
    """For each of the book's lives."""

    def on_entry(self, first_month: Ints) -> Floats:
        amounts, varies = self.level.copy(), np.flatnonzero(np.isnan(self.level))
        amounts[varies] = (
            self.of_lives(varies, first_month[varies], 1)[0][0]
            if len(varies) and self.monthly is not None and len(self.monthly)
            else 0
        )
        return amounts

    def of_lives(self, lives: Ints, first_month: Ints, months: int) -> tuple[Floats, Floats]:
        """For lives whose face varies: that of their months from these first ones, and that at death."""
        assert self.monthly is not None and self.at_death is not None
        month = np.minimum(first_month - self.first_month + np.arange(months)[:, None], len(self.monthly) - 1)
        return self.monthly[month, np.cumsum(np.isnan(self.level))[lives] - 1], self.at_death[lives]


def face_held(model: Model, study: Study, periods: Periods) -> FaceHeld:
    """A joint policy counts in full on both its lives."""
    lives = model.book.lives.select("insured_id", life=pl.int_range(pl.len()), day="death_date")
    numbered = periods.rows.with_row_index("period")
    covers = pl.concat([numbered, numbered.with_columns(insured_id="insured2_id")]).join(
        lives, on="insured_id", maintain_order="left"
    )
    period, life = (covers[name].cast(pl.Int64).to_numpy() for name in ("period", "life"))

    day = pl.col("day")
    is_held = (pl.col("start") <= day) & (day < pl.col("changed")) & (day <= pl.col("closed"))
    deaths = covers.filter(is_held, (day <= pl.col("death_date")).fill_null(True))
    benefits = benefits_on_the_day(model.book, deaths, model.settings.valuation)
    at_death = np.bincount(deaths["life"].to_numpy(), benefits, lives.height).astype(np.float64)

    span, arrays = periods.span(pl.col("death_date")), periods.arrays
    last_month, death_month = (
        study.windows[name].to_numpy() - periods.first_month for name in ("last_month", "death_month")
    )
    entry, exit_month = study.original.first_month - periods.first_month, np.minimum(last_month, death_month)
    is_level = (
        (span[0][period] <= entry[life]) & (span[1][period] >= exit_month[life]) & arrays.is_benefit_level[period]
    )
    level = np.bincount(life, arrays.benefits(period, periods.first_month, 1)[0], lives.height).astype(np.float64)
    level[life[~is_level]] = np.nan
    level[(death_month <= last_month) & ~(np.abs(level - at_death) < 1e-6)] = np.nan

    varies = np.isnan(level)
    monthly, column = np.zeros((periods.months, varies.sum())), np.cumsum(varies) - 1
    period, life = period[varies[life]], life[varies[life]]
    for block, is_in_span in periods.in_blocks(period, span):
        amounts = arrays.benefits(period[block], periods.first_month, periods.months) * is_in_span
        add_to_columns(monthly, column[life[block]], amounts)
    return FaceHeld(level, periods.first_month, monthly, at_death)
