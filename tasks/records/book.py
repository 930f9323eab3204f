"""The book: all that bears on one month, as it was known on one date."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from lifeval.schemas.months import month_end, month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.carriers import latest_ratings
from lifeval.tasks.records.deaths import disputed_deaths, known_deaths, late_warnings
from lifeval.tasks.records.plausibility import implausible_amounts, implausible_rates
from lifeval.tasks.records.policy_rows import CLOSING, last_rows, terms_over_time
from lifeval.tasks.records.series import FlatSeries
from lifeval.tasks.records.standing import PLACE, Records
from lifeval.tasks.records.trades import CLAIMS, DISPOSALS, trade_warnings, trades_of
from lifeval.tasks.support.hashing import hash_frame, hash_texts
from lifeval.tasks.support.warnings import FundWarning, gather_warnings


@dataclass(frozen=True)
class Book:
    """Each frame is in the order of its key."""

    month: int
    known_at: date
    policies: pl.DataFrame
    """Every policy bought so far, on its terms at the month's end. Those closed by then have a closed_date."""
    terms: pl.DataFrame
    """Their `terms_over_time`."""
    trades: pl.DataFrame
    lives: pl.DataFrame
    """Their insureds, with the death_date and reported_date of those known to have died by the month's end."""
    reports: pl.DataFrame
    schedules: pl.DataFrame
    """The versions known."""
    series: FlatSeries
    payments: pl.DataFrame
    overrides: pl.DataFrame
    """Those that apply at the month's end."""
    discount_rates: pl.DataFrame
    """The fund's, so far."""
    ratings: pl.DataFrame
    """Each carrier's latest."""
    death_rows: pl.DataFrame
    """Every report and retraction on these lives, whatever its date. Only the warnings read them."""
    lasting_warnings: pl.DataFrame
    has_death_file: bool

    @property
    def valuation_date(self) -> date:
        return month_end(self.month)

    @cached_property
    def warnings(self) -> pl.DataFrame:
        """Warnings that follow from the records alone."""
        dead = self.lives.drop_nulls("death_date")["insured_id"].implode()
        disputed = disputed_deaths(self.death_rows.filter(pl.col("insured_id").is_in(dead)), self.known_at)
        warnings: list[FundWarning | pl.DataFrame] = [*disputed, self.lasting_warnings]
        if not self.has_death_file:
            message = (
                "No death file covers the month, so everyone is taken to have survived it. "
                f"If nobody died, add inbox/deaths/deaths_{month_name(self.month)}.csv with only a header."
            )
            warnings.append(FundWarning(Code.NO_DEATH_FILE, month_name(self.month), message))
        return gather_warnings(warnings)

    @property
    def late_warnings(self) -> pl.DataFrame:
        """Warnings that change no figure or fingerprint: those from after known_at, and of amounts that look odd."""
        odd = [*implausible_amounts(self.policies, self.schedules, self.series, self.month)]
        odd.append(implausible_rates(self.discount_rates.tail(1), "file", pl.format("The rate from {}", "as_of")))
        return gather_warnings([*late_warnings(self.death_rows, self.known_at, self.valuation_date), *odd])

    @cached_property
    def content_hash(self) -> str:
        """Of what the book says, not of where it was read from or how its warnings are worded."""
        frames = (self.policies, self.lives, self.reports, self.schedules, self.warnings)
        of_the_fund = (self.overrides, self.discount_rates, self.ratings)
        return hash_of(*frames, self.terms, self.trades, self.payments.drop("reference"), *of_the_fund)


def hash_of(*frames: pl.DataFrame) -> str:
    return hash_texts(hash_frame(frame.drop(*PLACE, "message", strict=False)) for frame in frames)


def book_at(records: Records, month: int, known_at: date) -> Book:
    end = month_end(month)
    in_effect = pl.col("as_of").is_null() | (pl.col("as_of") <= end)
    rows = records.policies.filter(in_effect, pl.col("purchase_date") <= end)
    trades = trades_of(rows, end)
    policies = _at_the_end(rows, trades)
    bought, insured = policies["policy_id"], pl.concat([policies["insured_id"], policies["insured2_id"].drop_nulls()])
    overrides = last_rows(_of(bought, records.overrides.filter(in_effect)))
    deaths = _of(insured, records.deaths)
    dead = known_deaths(deaths, known_at, end)
    lives = _of(insured, records.insureds.drop("first_name", "last_name", "ssn"))
    return Book(
        month=month,
        known_at=known_at,
        policies=policies,
        terms=terms_over_time(rows),
        trades=trades,
        lives=lives.join(dead, on="insured_id", how="left", maintain_order="left"),
        reports=_of(insured, records.reports.filter(pl.col("received_date") <= end)),
        schedules=_of(bought, records.schedules.filter(in_effect)),
        series=records.series,
        payments=_of(bought, records.payments.filter(pl.col("paid_date") <= end)),
        overrides=overrides.filter(pl.col("until").is_null() | (pl.col("until") >= end)),
        discount_rates=records.discount_rates.filter(in_effect),
        ratings=latest_ratings(records.ratings.filter(in_effect)),
        death_rows=deaths,
        lasting_warnings=gather_warnings(
            [records.lasting_warnings.filter(pl.col("since") <= known_at), *trade_warnings(rows, trades)]
        ),
        has_death_file=month in records.months_with_death_file,
    )


def _of(ids: pl.Series, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows that have one of these in the column of that name."""
    if rows.is_empty() or rows[ids.name].equals(ids):
        return rows
    return rows.filter(pl.col(ids.name).is_in(ids.implode()))


def _at_the_end(rows: pl.DataFrame, trades: pl.DataFrame) -> pl.DataFrame:
    """Each policy's last terms, with the closing that it ends on, if any."""
    last = last_rows(trades)
    is_closed = pl.col("event").is_in([*CLAIMS, *DISPOSALS])
    closing = last.select(
        "share",
        *(
            pl.when(is_closed).then(of).alias(name)
            for name, of in zip(CLOSING, ("date", "event", "amount"), strict=True)
        ),
    )
    return last_rows(rows).drop("as_of").with_columns(closing)
