"""The book as the arrays that the mathematics takes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Ints
from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.schemas.months import month_expr
from lifeval.schemas.settings import Method
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.policy_rows import BENEFIT_TERMS, terms_on
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import fit_reports
from lifeval.tasks.valuation.discounting import with_purchase_rates
from lifeval.tasks.valuation.terms import policy_arrays


@dataclass(frozen=True)
class Model:
    book: Book
    assumptions: Assumptions
    lives: Lives
    """The book's lives, on the reports in force in the month after the valuation."""
    fates: pl.DataFrame
    """The book's policies, with their `status`, and the `death_date` and `reported_date` that bring the benefit.

    With such a death, the benefit's terms are those of its `day`. A closed policy's status is its closed_reason.
    """
    holdings: pl.DataFrame
    """Those of them that are open."""
    policies: Policies
    """One element for each row of `holdings`."""

    @property
    def settings(self) -> Method:
        return self.assumptions.settings

    def shaped(self, shape: Shape | None) -> "Model":
        """With the part of an adjustment that is not α built into the lives."""
        return replace(self, lives=self.lives.shaped(shape))

    def rows(self, status: str) -> Ints:
        return np.flatnonzero((self.holdings["status"] == status).to_numpy())

    @cached_property
    def insured_pairs(self) -> Ints:
        """(2, policies in force): the living insureds. A policy that has only one has that one twice."""
        rows = self.rows("in_force")
        life, second_life = self.policies.life[rows], self.policies.second_life[rows]
        return np.stack([life, np.where(second_life == NO_LIFE, life, second_life)])

    @cached_property
    def insured_lives(self) -> Ints:
        """The living insureds of the policies in force, each once."""
        return np.flatnonzero(np.bincount(self.insured_pairs.ravel()))

    @cached_property
    def reports_in_use(self) -> Ints:
        """Those in force on the `insured_lives`, each once."""
        return np.flatnonzero(np.bincount(self.lives.members[:, self.insured_lives].ravel()))


def build_model(book: Book, assumptions: Assumptions) -> Model:
    reports = fit_reports(book.reports, book.lives, assumptions)
    fates = _fates(book)
    holdings = with_purchase_rates(book, fates.filter(pl.col("closed_date").is_null()), assumptions)
    lives = reports.in_force(np.full(book.lives.height, book.month + 1))
    return Model(
        book,
        assumptions,
        lives,
        fates,
        holdings,
        policy_arrays(book, holdings, assumptions.settings.valuation),
    )


def _fates(book: Book) -> pl.DataFrame:
    rows = book.policies
    for insured, suffix in (("insured_id", "1"), ("insured2_id", "2")):
        lives = book.lives.select(
            pl.col("insured_id").alias(insured),
            pl.when(pl.col("death_date").is_null()).then(pl.int_range(pl.len())).alias(f"living{suffix}"),
            pl.col("death_date", "reported_date").name.suffix(suffix),
        )
        rows = rows.join(lives, on=insured, how="left", maintain_order="left")
    nobody_lives = pl.col("living1").is_null() & pl.col("living2").is_null()
    day, maturity = pl.col("day"), pl.col("maturity_date")

    def when_due(date: str) -> pl.Expr:
        both = (f"{date}1", f"{date}2")
        return (
            pl.when(joint_type="first_to_die")
            .then(pl.min_horizontal(both))
            .when(nobody_lives)
            .then(pl.max_horizontal(both))
        )

    rows = rows.select(
        *book.policies.columns,
        **{name: when_due(name) for name in ("death_date", "reported_date")},
        day=when_due("death_date"),
        life=pl.coalesce("living1", "living2"),
        second_life=pl.when(pl.col("living1").is_not_null()).then("living2"),
    )
    if book.terms.height > book.terms["policy_id"].n_unique():
        then = terms_on(book.terms, rows).select("policy_id", *BENEFIT_TERMS)
        rows = rows.update(then, on="policy_id", include_nulls=True, maintain_order="left")
    return rows.with_columns(
        pl.when(day.is_null()).then(pl.col("life", "second_life")).fill_null(NO_LIFE),
        maturity_month=month_expr(maturity).fill_null(NEVER),
        status=pl.when(pl.col("closed_reason").is_not_null())
        .then("closed_reason")
        .when(day.is_not_null(), (day <= maturity).fill_null(True))
        .then(pl.lit("matured"))
        .when(maturity <= book.valuation_date)
        .then(pl.lit("expired"))
        .otherwise(pl.lit("in_force")),
    )
