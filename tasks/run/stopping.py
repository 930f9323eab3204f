"""Warnings that the settings make into errors."""

import shlex
from datetime import date

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.months import month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.book import Book, book_at
from lifeval.tasks.run.comparing import ComparedFund
from lifeval.tasks.run.dates import known_at_for
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.valuation import Valuation, value_month
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import latest_snapshot


def stop_on_warnings(fund: ComparedFund, book: Book, valuation: Valuation) -> None:
    if fund.settings.warnings.stop_on and (problems := _problems(fund, book, valuation)):
        raise InputError(problems)


def stop_before_the_first_month(warehouse: Database, fund: ComparedFund, months: range, known_at: date | None) -> None:
    """A range is stopped by what it would warn of: its last month's warnings, and months with no death file."""
    if not fund.settings.warnings.stop_on:
        return
    known_at = known_at_for(months[-1], fund.settings, known_at, latest_snapshot(warehouse, months[-1]))
    book = book_at(fund.records, months[-1], known_at)
    problems = _problems(fund, book, value_month(book, fund.assumptions))
    for month in [each for each in months[:-1] if each not in fund.records.months_with_death_file]:
        missing = book_at(fund.records, month, known_at).warnings.filter(code=Code.NO_DEATH_FILE)
        problems += _as_problems(stopping(fund, fund.acceptances.split(missing)[0]), month)
    if problems:
        raise InputError(problems)


def stop_on_any_month(fund: ComparedFund, plan: dict[int, date]) -> None:
    """A run that catches up is stopped by whatever would have stopped one of its months when it was due."""
    if not fund.settings.warnings.stop_on:
        return
    problems, seen = [], gather_warnings([])
    for month, known_at in sorted(plan.items(), reverse=True):
        book = book_at(fund.records, month, known_at)
        found = stopping(fund, fund.warnings_of(book, value_month(book, fund.assumptions).warnings)[0])
        problems += _as_problems(found.join(seen, on=seen.columns, how="anti", maintain_order="left"), month)
        seen = pl.concat([seen, found])
    if problems:
        raise InputError(problems)


def stopping(fund: ComparedFund, warnings: pl.DataFrame) -> pl.DataFrame:
    return warnings.filter(pl.col("code").is_in(list(map(str, fund.settings.warnings.stopping))))


def _problems(fund: ComparedFund, book: Book, valuation: Valuation) -> list[Problem]:
    return _as_problems(stopping(fund, fund.warnings_of(book, valuation.warnings)[0]), book.month)


def _as_problems(warnings: pl.DataFrame, month: int) -> list[Problem]:
    return [
        Problem(
            f"[{code}] {subject}: {message} It stops the run, as stop_on asks. To accept it: "
            f"lifeval acknowledge {code} {shlex.quote(subject)} --month {month_name(month)} --why TEXT"
        )
        for code, subject, message in warnings.iter_rows()
    ]
