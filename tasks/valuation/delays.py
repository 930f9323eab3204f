"""The fund's reporting delays, or the assumption that stands in for them."""

from dataclasses import dataclass
from typing import Literal

import polars as pl

from lifeval.actuarial.experience.delays import Unreported
from lifeval.schemas.months import month_end, month_expr, month_of
from lifeval.tasks.records.book import Book
from lifeval.tasks.valuation.model import Model

_DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Delays:
    unreported: Unreported
    source: Literal["fund", "assumed"]


def reporting_delays(model: Model, first_month: pl.Series) -> Delays:
    """`first_month` is the month after each life was first bought."""
    book, settings = model.book, model.settings.experience
    # A fund's first report may be years of history loaded at once, which says nothing of its delays.
    deaths = (
        book.lives.filter(month_expr("death_date") >= first_month, pl.col("death_date") > pl.min("reported_date"))
        .select(died=month_expr("death_date"), reported=_first_month_known(book))
        .with_columns(delay=(pl.col("reported") - pl.col("died")).clip(lower_bound=0))
    )
    if deaths.height < settings.min_deaths_for_delay:
        return Delays(Unreported.assumed(book.month, settings.assumed_delay_months, months_waited(book)), "assumed")
    return Delays(Unreported.estimated(book.month, deaths["died"].to_numpy(), deaths["delay"].to_numpy()), "fund")


def months_waited(book: Book) -> float:
    """From the valuation to the cut-off for news."""
    return (book.known_at - book.valuation_date).days / _DAYS_A_MONTH


def _first_month_known(book: Book) -> pl.Expr:
    """The first month whose valuation would have known of a death, had each waited as long as this one."""
    cutoff_month = month_of(book.known_at)
    cutoff_day = 31 if book.known_at == month_end(cutoff_month) else book.known_at.day
    missed_cutoff = pl.col("reported_date").dt.day() > cutoff_day
    return month_expr("reported_date") + missed_cutoff - (cutoff_month - book.month)
