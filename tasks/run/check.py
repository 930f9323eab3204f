"""Everything that a run would check, with nothing written."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Basis
from lifeval.tasks.changes.table import change_table
from lifeval.tasks.history.archive import adjustment_in
from lifeval.tasks.intake.review import HeldReport, review_list
from lifeval.tasks.intake.state import FileRead
from lifeval.tasks.intake.validate import record_problems
from lifeval.tasks.records.book import Book, book_at
from lifeval.tasks.run.commit import require_death_files
from lifeval.tasks.run.comparing import ComparedFund, compare
from lifeval.tasks.run.dates import known_at_for, month_to_value
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.run.stopping import stop_on_warnings, stopping
from lifeval.tasks.run.wrong_months import by_approval
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.warnings import FundWarning, gather_warnings
from lifeval.tasks.valuation.cover import unpriceable
from lifeval.tasks.valuation.curves import unfitted_reports
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.valuation import Valuation, value_month
from lifeval.tasks.warehouse.opening import reading
from lifeval.tasks.warehouse.snapshots import list_snapshots


@dataclass(frozen=True)
class Effect:
    """Of the new files on one month, the adjustment's response included. None where it cannot be valued."""

    month: str
    value_before: Decimal | None
    value: Decimal | None
    receivable_before: Decimal | None
    receivable: Decimal | None


@dataclass(frozen=True)
class Checked:
    files: list[FileRead]
    warnings: list[FundWarning]
    review: list[HeldReport]
    changes: list[dict[str, Any]]
    """With personal data, which is for the user's terminal alone."""
    effect: Effect | None
    wrong_months: dict[str, str]


def check_fund(fund: Fund, month: str | None) -> Checked:
    """What would stop a month's valuation is an error for a month that is named, else a warning."""
    chosen, settings = month_to_value(month), fund.settings()
    with reading(fund) as warehouse:
        staged = compare(warehouse, stage_fund(fund, settings, read_inbox(warehouse, fund, settings)))
        latest = {each.month: each for each in list_snapshots(warehouse)}
    if month is not None:
        require_death_files(staged, [chosen])
    elif latest:
        chosen = min(chosen, max(latest) + 1)
    book = book_at(staged.records, chosen, known_at_for(chosen, settings, None, latest.get(chosen)))
    problems = unpriceable(build_model(book, staged.assumptions))
    if problems and month is not None:
        raise InputError(problems)
    has_news = bool(staged.intake.files) and not staged.comparison.is_of_a_new_fund
    valuation = (
        value_month(book, staged.assumptions) if (has_news or settings.warnings.stop_on) and not problems else None
    )
    if valuation and month is not None:
        stop_on_warnings(staged, book, valuation)

    would_stop = [FundWarning(Code.CANNOT_BE_VALUED, month_name(chosen), problem.cause) for problem in problems]
    of_month = gather_warnings([book.warnings, *([stopping(staged, valuation.warnings)] if valuation else [])])
    return Checked(
        staged.intake.files,
        [*would_stop, *(FundWarning(*row) for row in staged.warnings_of(book, of_month)[0].iter_rows())],
        review_list(staged.intake.inputs),
        _changes(staged, book, valuation) if staged.intake.files else [],
        _effect(staged, book, valuation) if has_news else None,
        by_approval(staged.wrong),
    )


def _changes(staged: ComparedFund, book: Book, valuation: Valuation | None) -> list[dict[str, Any]]:
    figures = valuation.results["portfolio_values"] if valuation else None
    adjustment = Adjustment() if figures is None else adjustment_in(figures, staged.settings)
    basis = Basis(book.month, book.known_at, staged.assumptions, adjustment)
    return change_table(staged.comparison, basis, masked=("ssn",)).to_dicts()


def _effect(staged: ComparedFund, book: Book, valuation: Valuation | None) -> Effect:
    records, before = staged.comparison.records_before, None
    if not record_problems(records, partial(unfitted_reports, assumptions=staged.assumptions)):
        with suppress(InputError):
            before = value_month(book_at(records, book.month, book.known_at), staged.assumptions)
    figures = [
        each.results["portfolio_values"][name].item() if each else None
        for name in ("value", "receivable")
        for each in (before, valuation)
    ]
    return Effect(month_name(book.month), *figures)
