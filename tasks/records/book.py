"""The book: all that bears on one month, as it was known on one date."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from lifeval.schemas.months import month_end, month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.deaths import disputed_deaths, known_deaths, late_warnings
from lifeval.tasks.records.series import FlatSeries
from lifeval.tasks.records.standing import PLACE, Records
from lifeval.tasks.support.hashing import hash_frame, hash_texts
from lifeval.tasks.support.warnings import FundWarning, gather_warnings


@dataclass(frozen=True)
class Book:
    """Each frame is in the order of its key."""

    month: int
    known_at: date
    policies: pl.DataFrame
    """Every policy bought so far, on its terms at the month's end. Those closed by then have a closed_date."""
    lives: pl.DataFrame
    """Their insureds, with the death_date and reported_date of those known to have died by the month's end."""
    reports: pl.DataFrame
    schedules: pl.DataFrame
    """The versions known for open policies."""
    series: FlatSeries
    death_rows: pl.DataFrame
    """Every report and retraction on these lives, whatever its date. Only the warnings read them."""
    lasting_warnings: pl.DataFrame
    has_death_file: bool

    @property
    def valuation_date(self) -> date:
        return month_end(self.month)

    @cached_property
    def warnings(self) -> pl.DataFrame:
        """Warnings about the deaths that the book counts, or may lack."""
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
        """Warnings from after known_at. They are no part of the month, and change no figure or fingerprint."""
        return gather_warnings(late_warnings(self.death_rows, self.known_at, self.valuation_date))

    @cached_property
    def content_hash(self) -> str:
        """Of what the book says, not of where it was read from or how its warnings are worded."""
        frames = (self.policies, self.lives, self.reports, self.schedules, self.warnings)
        return hash_texts(hash_frame(frame.drop(*PLACE, "message", strict=False)) for frame in frames)


def book_at(records: Records, month: int, known_at: date) -> Book:
    end = month_end(month)
    in_effect = pl.col("as_of").is_null() | (pl.col("as_of") <= end)
    is_closed = pl.col("closed_date") <= end
    policies = (
        records.policies.filter(in_effect, pl.col("purchase_date") <= end)
        .unique("policy_id", keep="last", maintain_order=True)
        .with_columns(pl.when(is_closed).then(pl.col("closed_date", "closed_reason", "closed_amount")))
        .drop("as_of")
    )
    insured = pl.col("insured_id").is_in(pl.concat([policies["insured_id"], policies["insured2_id"]]).implode())
    deaths = records.deaths.filter(insured)
    dead = known_deaths(deaths, known_at, end)
    lives = (
        records.insureds.filter(insured)
        .drop("first_name", "last_name", "ssn")
        .join(dead, on="insured_id", how="left", maintain_order="left")
    )
    open_ids = policies.filter(pl.col("closed_date").is_null())["policy_id"]
    return Book(
        month=month,
        known_at=known_at,
        policies=policies,
        lives=lives,
        reports=records.reports.filter(insured, pl.col("received_date") <= end),
        schedules=records.schedules.filter(in_effect, pl.col("policy_id").is_in(open_ids.implode())),
        series=records.series,
        death_rows=deaths,
        lasting_warnings=records.lasting_warnings.filter(pl.col("since") <= known_at),
        has_death_file=month in records.months_with_death_file,
    )
