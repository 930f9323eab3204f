"""The book as the arrays that the mathematics takes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Ints
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.schemas.months import month_expr
from lifeval.schemas.settings import Method
from lifeval.tasks.records.book import Book
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import fit_reports


@dataclass(frozen=True)
class Model:
    book: Book
    settings: Method
    lives: Lives
    """The book's lives, on the reports in force in the month after the valuation."""
    holdings: pl.DataFrame
    """The book's open policies, with their `status`, and the `death_month` of the last insured to die."""
    policies: Policies
    """One element for each row of `holdings`."""

    def rows(self, status: str) -> Ints:
        return np.flatnonzero((self.holdings["status"] == status).to_numpy())

    @property
    def insured_lives(self) -> Ints:
        """The living insureds of the policies in force, each once."""
        rows = self.rows("in_force")
        lives = np.union1d(self.policies.life[rows], self.policies.second_life[rows])
        return np.asarray(lives[lives != NO_LIFE])


def build_model(book: Book, assumptions: Assumptions) -> Model:
    reports = fit_reports(book.reports, book.lives, assumptions)
    holdings = _holdings(book)
    lives = reports.in_force(np.full(book.lives.height, book.month + 1))
    return Model(book, assumptions.settings, lives, holdings, _policies(book, holdings, assumptions.settings))


def _holdings(book: Book) -> pl.DataFrame:
    holdings = book.policies.filter(pl.col("closed_date").is_null())
    for insured, suffix in (("insured_id", "1"), ("insured2_id", "2")):
        lives = book.lives.select(
            pl.col("insured_id").alias(insured),
            pl.when(pl.col("death_date").is_null()).then(pl.int_range(pl.len())).alias(f"living{suffix}"),
            month_expr("death_date").fill_null(NEVER).alias(f"death{suffix}"),
        )
        holdings = holdings.join(lives, on=insured, how="left", maintain_order="left")
    death, maturity = pl.col("death_month"), pl.col("maturity_month")
    return (
        holdings.with_columns(
            life=pl.coalesce("living1", "living2", pl.lit(NO_LIFE)),
            second_life=pl.when(pl.col("living1").is_not_null()).then("living2").fill_null(NO_LIFE),
            death_month=pl.max_horizontal("death1", "death2"),
            maturity_month=month_expr("maturity_date").fill_null(NEVER),
        )
        .with_columns(
            status=pl.when(death < NEVER, death <= maturity)
            .then(pl.lit("matured"))
            .when(maturity <= book.month)
            .then(pl.lit("expired"))
            .otherwise(pl.lit("in_force"))
        )
        .drop("living1", "living2", "death1", "death2")
    )


def _policies(book: Book, holdings: pl.DataFrame, settings: Method) -> Policies:
    versions = _schedule_versions(book, holdings)
    latest = versions.unique("policy", keep="last")
    last_scheduled = np.zeros(holdings.height, dtype=np.int64)
    last_scheduled[latest["policy"].to_numpy()] = latest["last_month"].to_numpy()
    return Policies(
        first_month=book.month + 1,
        life=holdings["life"].to_numpy(),
        second_life=holdings["second_life"].to_numpy(),
        share=holdings["share"].to_numpy(),
        face_amount=holdings["face_amount"].to_numpy(),
        retained_benefit=holdings["retained_benefit"].to_numpy(),
        maturity_month=holdings["maturity_month"].to_numpy(),
        discount_rate=holdings["discount_rate"].fill_null(settings.valuation.discount_rate).to_numpy(),
        annual_premium=holdings["annual_premium"].fill_null(0).to_numpy(),
        last_scheduled_month=last_scheduled,
        premiums=_schedules(book, versions, "premiums"),
        death_benefits=_schedules(book, versions, "death_benefits"),
        servicing_fee=settings.valuation.servicing_fee,
        claim_lag_months=settings.valuation.claim_lag_months,
    )


def _schedule_versions(book: Book, holdings: pl.DataFrame) -> pl.DataFrame:
    """Each version stands until the first due month of any later one."""
    spans = book.series.index.select("first_month", "last_month", premiums="series_id")
    numbered = holdings.select("policy_id", policy=pl.int_range(pl.len()))
    versions = book.schedules.join(numbered, on="policy_id", maintain_order="left").join(
        spans, on="premiums", maintain_order="left"
    )
    takeover = pl.col("first_month").shift(-1, fill_value=NEVER).cum_min(reverse=True).over("policy")
    return versions.with_columns(
        replaced_from=takeover if versions["policy"].is_duplicated().any() else pl.lit(NEVER, pl.Int64)
    )


def _schedules(book: Book, versions: pl.DataFrame, column: str) -> Schedules:
    slices = book.series.index.select(pl.col("series_id").alias(column), "start", "stop", "is_monthly")
    found = versions.join(slices, on=column, maintain_order="left")
    arrays = {name: found[name].to_numpy() for name in ("policy", "start", "stop", "replaced_from", "is_monthly")}
    return Schedules(**arrays, month=book.series.month, amount=book.series.amount)
