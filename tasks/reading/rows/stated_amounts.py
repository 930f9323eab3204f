"""What a sheet says of its amounts: their currency, their sign, and what they cover."""

import re

import polars as pl

from lifeval.tasks.reading.formats.sheets import YEARS
from lifeval.tasks.reading.headers.asides import CURRENCY, SIDE
from lifeval.tasks.reading.headers.names import header_key
from lifeval.tasks.reading.rows.findings import Findings
from lifeval.tasks.reading.values.conventions import Conventions

_CODES = {"US": "USD", "US$": "USD", "USDOLLAR": "USD", "€": "EUR", "EURO": "EUR", "£": "GBP", "C$": "CAD"}
_CUMULATIVE = re.compile(r"(?i)(?<!non-)(?<!non )(?<!not )\b(?:cumulative|running totals?)\b")
_TIMES_A_YEAR = {"month": 12, "quarter": 4}
_SURELY_EACH = re.compile(
    r"(?i)\b(month|quarter)ly (?:premiums?|amounts?)(?: amounts?)?\s*(?:$|[,(]|(?:by|for each|in each)\b)"
    r"|\b(?:premiums?|amounts?)(?: shown)?(?: are| is)? \(?(?:per (month|quarter)|(month|quarter)ly(?=\W*$))\b"
)
_MAYBE_EACH = re.compile(r"(?i)\b(?:monthly|quarterly|semi-?annual|modal) (?:\w+ )?prem|\bper (?:month|quarter)\b")
_FOR_THE_YEAR = re.compile(r"(?i)(?<!semi)(?<!semi-)\b(?:annual|yearly|total|sum\b|per year)")
_PAID_OUT = ("premium", "fee")


def note_currencies(found: Findings, conventions: Conventions) -> None:
    for aside in found.asides(CURRENCY):
        keys = {re.sub(r"[\s.]|(?<=...)s$", "", word).upper() for word in found.words(aside).drop_nulls().unique()}
        conventions.currencies |= {_CODES.get(key, key) for key in keys}
    if found.sheet.shown is not None:
        money = [position for position, each in found.cells.meanings.items() if each.is_money]
        shown = found.sheet.shown.filter(pl.col("position").is_in(money), pl.col("unit") != YEARS)
        conventions.currencies |= set(shown.join(found.cells.rows, on="source_row", how="semi")["unit"])


def apply_sides(found: Findings) -> None:
    """A debit is what the fund paid, as on a bank's statement. A cash book has it the other way, and is refused."""
    layout, cells = found.layout, found.cells
    for aside in found.asides(SIDE):
        words, amounts = found.words(aside), cells.rows[str(layout.position_of("amount"))]
        is_debit, is_credit = (words.str.contains(each) for each in (r"^d(?:r|b|ebit)?\.?$", r"^c(?:r|redit)?\.?$"))
        found.refuse_cells(aside, ~is_debit & ~is_credit, "must be Dr or Cr")
        types = cells.rows.get_column(str(layout.position_of("type")), default=words.clear(len(words)))
        is_paid_out = types.fill_null("premium").is_in(_PAID_OUT)
        is_back = (is_credit & is_paid_out).fill_null(False)
        if is_back.sum() > (is_debit & is_paid_out).sum():
            cause = (
                "most premiums here are credits, so a credit may be a payment or a refund. "
                "Write what came back as a negative amount, without this column"
            )
            found.refuse_cells(aside, is_back, cause)
        cause = "a debit is money that the fund paid, and this row's type or sign says that it received it"
        found.refuse_cells(aside, is_debit & (~is_paid_out | (amounts < 0)), cause)
        cells.rows = cells.rows.with_columns((-amounts.abs()).zip_with(is_back, amounts))


def apply_premium_basis(found: Findings) -> None:
    """Under a year, an amount is the year's total unless the header, a title or a note says that it is a month's."""
    layout, cells = found.layout, found.cells
    amount = layout.position_of("amount") if layout.folder == "premiums" else None
    if amount is None and not layout.periods:
        return
    if not any(_CUMULATIVE.search(header) for header in layout.header):
        for line in filter(_CUMULATIVE.search, found.lines):
            if layout.kind or "prem" in line.lower():
                cause = "a title or note says that the premiums are cumulative: give what is due in each period"
                found.refuse(cause, line)
    years = [position for position, each in layout.periods.items() if each.months == 12]
    years = [amount] if layout.is_by_year and amount is not None else years
    times = {position: _times_in_header(layout.header[position]) for position in years}
    stated = _stated_times(found) if None in times.values() else 1
    for position, own in times.items():
        if (factor := own or stated) > 1:
            cells.rows = cells.rows.with_columns(pl.col(str(position)) * factor)
            cells.understood.append(f"an amount under a year is paid {factor} times in it")


def _times_in_header(header: str) -> int | None:
    own = next((times for word, times in _TIMES_A_YEAR.items() if f"{word}ly" in header.lower()), None)
    return own or (1 if _FOR_THE_YEAR.search(header) else None)


def _stated_times(found: Findings) -> int:
    lines = [line for line in found.lines if not _FOR_THE_YEAR.search(line)]
    # A sheet's or a file's name may only say how often it is sent, and a tape's title may be of another column.
    sure = [each for line in lines if line != found.sheet.name_in_words and (each := _SURELY_EACH.search(line))]
    times = {_TIMES_A_YEAR[each[each.lastindex or 0].lower()] for each in sure}
    if len(times) == 1 and found.layout.kind:
        return times.pop()
    if sure or any(map(_MAYBE_EACH.search, lines)):
        found.warn(
            "Its name, a title or a note speaks of instalments, and each amount under a year was taken as that whole "
            "year's. If each is a month's, give them a sheet with the title \"Monthly premium, by year\"."
        )
    return 1


def warn_of_net_benefit(found: Findings) -> None:
    layout = found.layout
    face, loan = layout.position_of("face_amount"), layout.position_of("loan_balance")
    if face is None or loan is None or face in layout.chosen:
        return
    has_loan = found.cells.rows[str(loan)] > 0
    if header_key(layout.header[face]).startswith(("net", "ndb")) and has_loan.any():
        found.warn(
            f"The loan in row {found.rows(has_loan)} is taken off {layout.header[face]!r}. If that is already net of "
            "the loan, it comes off twice: give the benefit before the loan. If it is not, set the header to "
            f'"face_amount" under [columns.{layout.folder}].'
        )
