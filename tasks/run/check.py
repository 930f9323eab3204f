"""Everything that a run would check, with nothing written."""

from dataclasses import dataclass

from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.review import HeldReport, review_list
from lifeval.tasks.intake.state import FileRead
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.plausibility import implausible_amounts
from lifeval.tasks.run.commit import require_death_files
from lifeval.tasks.run.dates import month_to_value, usual_cutoff
from lifeval.tasks.run.staging import read_inbox, stage_fund
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.warnings import FundWarning, gather_warnings
from lifeval.tasks.valuation.cover import unpriceable
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.warehouse.opening import reading


@dataclass(frozen=True)
class Checked:
    files: list[FileRead]
    warnings: list[FundWarning]
    review: list[HeldReport]


def check_fund(fund: Fund, month: str | None) -> Checked:
    """What would stop a month's valuation is an error for a month that is named, else a warning."""
    chosen, settings = month_to_value(month), fund.settings()
    with reading(fund) as warehouse:
        staged = stage_fund(fund, settings, read_inbox(warehouse, fund, settings))
    if month is not None:
        require_death_files(staged, [chosen])
    book = book_at(staged.records, chosen, usual_cutoff(chosen, settings))
    problems = unpriceable(build_model(book, staged.assumptions))
    if problems and month is not None:
        raise InputError(problems)
    would_stop = [FundWarning(Code.CANNOT_BE_VALUED, month_name(chosen), problem.cause) for problem in problems]
    implausible = implausible_amounts(book.policies, book.schedules, book.series, chosen)
    of_book = [FundWarning(*row) for row in gather_warnings([book.warnings, *implausible]).iter_rows()]
    return Checked(
        staged.intake.files, [*would_stop, *staged.intake.warnings, *of_book], review_list(staged.intake.inputs)
    )
