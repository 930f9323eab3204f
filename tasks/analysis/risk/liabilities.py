"""An insurer's book, from its file to arrays."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Ints
from lifeval.actuarial.mortality.ages import age_at
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports
from lifeval.actuarial.pricing.policies import NO_LIFE, Policies
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.actuarial.risk.hedge import Liabilities, heligman_pollard
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.liabilities import LIABILITIES
from lifeval.schemas.settings import Method
from lifeval.schemas.settings.mortality import MortalitySettings
from lifeval.schemas.settings.risk import HedgeSettings
from lifeval.schemas.warnings import Code
from lifeval.tasks.analysis.risk.portfolio import Portfolio
from lifeval.tasks.rates.blame import as_flags
from lifeval.tasks.rates.loading import load_rates
from lifeval.tasks.reading.contents import read_table
from lifeval.tasks.support.problems import problems_in
from lifeval.tasks.support.warnings import FundWarning
from lifeval.tasks.valuation.assumptions import TABLE_OF_LIFE, Assumptions


@dataclass(frozen=True)
class InsurersBook:
    file: str
    sha256: str
    rows: pl.DataFrame
    ignored_columns: list[str]


def read_book(path: Path) -> InsurersBook:
    """Raises InputError with every problem that the file shows by itself."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError([Problem(f"cannot be read: {error.strerror}", str(path))]) from None
    table = read_table(content, path.name, LIABILITIES)
    is_repeated = pl.col("policy_id").is_not_null() & ~pl.col("policy_id").is_first_distinct()
    _refuse(
        table.rows,
        path.name,
        (pl.col("age").is_null() == pl.col("birth_date").is_null(), "age", "give an age or a birth_date, and not both"),
        (pl.col("age") % 1 != 0, "age", "must be a whole number"),
        (pl.col("count") % 1 != 0, "count", "must be a whole number"),
        (is_repeated, "policy_id", "an earlier row already has this policy"),
    )
    rows = table.rows.with_columns(
        pl.col("count", "multiplier").fill_null(1),
        pl.col("annual_premium").fill_null(0),
        pl.col("smoker").fill_null(False),
    )
    return InsurersBook(path.name, hashlib.sha256(content).hexdigest(), rows, table.ignored_columns)


def unused_columns_warning(file: str, columns: list[str]) -> FundWarning:
    message = f"Not used: {', '.join(columns)}. The columns that are read are {', '.join(LIABILITIES.columns)}."
    return FundWarning(Code.COLUMN_NOT_USED, file, message)


def liabilities_of(book: InsurersBook, portfolio: Portfolio, settings: HedgeSettings) -> Liabilities:
    """Raises InputError for a row that the table has no rates for."""
    rows, first_month = book.rows, portfolio.snapshot.month + 1
    if not settings.law:
        _refuse(rows, book.file, (pl.col("sex").is_null(), "sex", "is needed with a table: give it, or use --law"))
    rows = rows.with_columns(
        years=pl.Series(_ages(rows, portfolio)),
        table=0 if settings.law else TABLE_OF_LIFE,
    )
    kinds, life = np.unique(rows.select("table", "years", "multiplier").to_numpy(), axis=0, return_inverse=True)
    (table, age), start = kinds[:, :2].T.astype(np.int64), np.full(len(kinds), first_month)
    baselines = _basis(portfolio, settings).baselines(table, age, start)
    no_rates, cause = pl.lit(pl.Series(baselines.years[life] == 0)), "the table has no rates for this age"
    _refuse(rows, book.file, *((no_rates & pl.col(name).is_not_null(), name, cause) for name in ("age", "birth_date")))
    count = rows.height
    policies = Policies(
        first_month=first_month,
        life=life,
        second_life=np.full(count, NO_LIFE),
        share=np.ones(count),
        face_amount=rows["face_amount"].to_numpy(),
        retained_benefit=np.zeros(count),
        maturity_month=np.full(count, NEVER),
        discount_rate=np.full(count, settings.rate),
        annual_premium=rows["annual_premium"].to_numpy(),
        last_scheduled_month=np.full(count, first_month - 1),
        premiums=Schedules.empty(),
        death_benefits=Schedules.empty(),
    )
    lives = Reports.one_each(start, baselines, HazardFit(kinds[:, 2])).in_force(start)
    return Liabilities(lives, policies, rows["count"].to_numpy())


def _ages(rows: pl.DataFrame, portfolio: Portfolio) -> Ints:
    day = portfolio.snapshot.valuation_date
    nearest = portfolio.assumptions.settings.mortality.age_basis == "nearest"
    born = rows["birth_date"].fill_null(day).to_numpy()
    from_birth = np.where(born > np.datetime64(day), -1, age_at(born, np.array(day, "datetime64[D]"), nearest=nearest))
    return np.where(rows["age"].is_null(), from_birth, rows["age"].fill_null(0)).astype(np.int64)


def _basis(portfolio: Portfolio, settings: HedgeSettings) -> Basis:
    """Ultimate rates, since a book in force was not underwritten today."""
    if settings.law:
        try:
            return Basis([heligman_pollard(*settings.law).checked("the law")])
        except ValueError as error:
            raise InputError([Problem(f"{error}: check G and H", column="--law")]) from None
    assumptions = portfolio.assumptions
    if settings.table is not None:
        mortality = MortalitySettings(table=settings.table, age_basis=assumptions.settings.mortality.age_basis)
        with as_flags({"table": "--table"}):
            assumptions = Assumptions(Method(mortality=mortality), load_rates(Path(), mortality))
    return Basis(assumptions.basis.tables, select=False, improvements=assumptions.basis.improvements)


def _refuse(rows: pl.DataFrame, file: str, *faults: tuple[pl.Expr, str, str]) -> None:
    problems = [
        each for wrong, column, cause in faults for each in problems_in(rows.filter(wrong), column, cause, file)
    ]
    if problems:
        raise InputError(problems)
