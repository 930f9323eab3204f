"""Purchases and sales, each valued as its policy stood at the end of that month, on what was known then."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.free_cover import ending_early
from lifeval.actuarial.pricing.implied_rates import expected_cash
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.three_prices import Stream
from lifeval.schemas.months import month_end_expr, month_expr
from lifeval.tasks.records.book import Book
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import fit_reports
from lifeval.tasks.valuation.terms import policy_arrays


@dataclass(frozen=True)
class AsTraded:
    """One policy for each deal, with lives of its own, and its dates moved up so that all start in one month."""

    deals: pl.DataFrame
    lives: Lives
    policies: Policies
    can_be_valued: Bools
    """In force, with reports, and with premiums from the start: free cover would flatter the return."""

    @classmethod
    def of(cls, book: Book, deals: pl.DataFrame, assumptions: Assumptions) -> AsTraded:
        """`deals` are some of `deals_in` the book's trades, with prices."""
        rows = _with_terms(book, deals)
        living = _living(book, rows)
        reports = living.select("insured_id", "life", "day").join(
            book.reports, on="insured_id", maintain_order="left_right"
        )
        known = reports.filter(pl.col("received_date") <= pl.col("day")).select(*book.reports.columns, "life")
        lives = fit_reports(known, living, assumptions).in_force(living["month"].to_numpy() + 1)
        rows = rows.join(
            living.group_by("deal").agg(life=pl.min("life"), second_life=pl.when(pl.len() > 1).then(pl.max("life"))),
            on="deal",
            how="left",
            maintain_order="left",
        ).with_columns(pl.col("life", "second_life").fill_null(NO_LIFE))
        then = policy_arrays(book, rows, assumptions.settings.valuation)
        policies = then.postponed(book.month - rows["month"].to_numpy())

        has_report, is_level = np.append(lives.has_report, True), rows["annual_premium"].is_not_null().to_numpy()
        is_sound = _is_in_force(rows) & has_report[policies.life] & has_report[policies.second_life]
        is_sound &= (is_level | (then.last_scheduled_month > 0)) & ~policies.has_free_year
        births = living.select(month_expr("birth_date") + book.month - pl.col("month")).to_series().to_numpy()
        is_sound[ending_early(lives, policies, np.flatnonzero(is_sound & ~is_level), births)] = False
        return cls(deals, lives, policies, is_sound)

    @property
    def prices(self) -> tuple[Floats, Floats]:
        """Each deal's, and the part of the holding that it was for."""
        return self.deals["price"].to_numpy(), (self.deals["traded"] / self.deals["share"]).to_numpy()

    def cash(self, adjustment: Adjustment, rows: Ints, *, yearly: bool = False) -> Iterator[tuple[Ints, Stream]]:
        """Of those of these deals that can be valued."""
        lives, rows = self.lives.shaped(adjustment.shape), rows[self.can_be_valued[rows]]
        return expected_cash(lives, self.policies, rows, adjustment.alpha, yearly=yearly)


def _with_terms(book: Book, deals: pl.DataFrame) -> pl.DataFrame:
    return (
        deals.select("policy_id", "month", "share", deal=pl.int_range(pl.len()), day=month_end_expr(pl.col("month")))
        .join(book.terms.drop("share"), on="policy_id", maintain_order="left_right")
        .filter(pl.col("since") <= pl.col("day"))
        .unique("deal", keep="last", maintain_order=True)
        .join(
            book.policies.select("policy_id", "insured_id", "insured2_id", "joint_type"),
            on="policy_id",
            maintain_order="left",
        )
    )


def _living(book: Book, rows: pl.DataFrame) -> pl.DataFrame:
    """Each deal's insureds who were not yet known to be dead, numbered as `life`."""
    both = pl.concat(rows.select("deal", "month", "day", insured_id=each) for each in ("insured_id", "insured2_id"))
    return (
        both.join(book.lives, on="insured_id", maintain_order="left")
        .filter((pl.max_horizontal("death_date", "reported_date") > pl.col("day")).fill_null(True))
        .sort("deal", maintain_order=True)
        .with_columns(life=pl.int_range(pl.len()))
    )


def _is_in_force(rows: pl.DataFrame) -> Bools:
    last_needed = pl.when(joint_type="first_to_die").then("second_life").otherwise("life")
    is_covered = (pl.col("maturity_date") > pl.col("day")).fill_null(True)
    return rows.select((last_needed != NO_LIFE) & is_covered).to_series().to_numpy()
