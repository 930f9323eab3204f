"""What each sheet of a file holds, and which way up."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import (
    DEATHS,
    ILLUSTRATIONS,
    KINDS,
    LEDGERS,
    OF_THE_MARKET,
    PREMIUMS,
    TAPES,
    TRANSACTIONS,
    Kind,
)
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.formats.transposing import transposed
from lifeval.tasks.reading.headers.finding import find_layout
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import kind_named
from lifeval.tasks.reading.headers.periods import OTHER_SERIES
from lifeval.tasks.reading.limits import refusal
from lifeval.tasks.reading.rows.filler_rows import NIL_REPORT
from lifeval.tasks.support.warnings import FundWarning

_NAMED_LOOSELY = (ILLUSTRATIONS, LEDGERS, *OF_THE_MARKET)
"""A sheet called Ledger may as well list payments, and one called Illustration premiums."""
_GUESSED = tuple(kind for kind in KINDS if kind not in OF_THE_MARKET)
"""A date and a rate could head anything, so only a folder or a sheet's name makes them the fund's rate."""
_PAID = re.compile(r"(?i)\bpaid\b|\bwire\b|\bche(?:ck|que) ?(?:n|#)")
_IS_LEDGER = (
    "looks like a ledger of payments made, and not a schedule of premiums due. "
    "Put it in inbox/transactions/, or name its sheet Transactions"
)


@dataclass(frozen=True)
class _Sorter:
    kind: Kind | None
    """The folder's."""
    settings: ColumnSettings
    is_alone: bool
    may_be_any: bool

    def upright(self, sheet: Sheet) -> tuple[Sheet, Layout]:
        layout = self.layout(sheet)
        if layout.problems and (nil := self._nil_report(sheet)):
            return nil, self.layout(nil)
        if layout.problems and (other := transposed(sheet)):
            turned = self.layout(other)
            if turned.known + len(turned.periods) > layout.known and (not turned.problems or turned.known > 2):
                return other, turned
        return sheet, layout

    def layout(self, sheet: Sheet) -> Layout:
        """A sheet is of the kind in its name, or else its folder's, or else the kind that its header fits best."""
        named = kind_named(sheet.name or "")
        if (
            named in _NAMED_LOOSELY
            and self.kind not in _NAMED_LOOSELY
            and find_layout(sheet, named, self.settings).problems
        ):
            named = None
        layout = find_layout(sheet, named or self.kind, self.settings)
        if self.may_be_any and not named and _is_other_series(sheet, layout, is_guess=False):
            return Layout(self.kind, layout.row, layout.header, problems=[Problem("holds no premiums", sheet.place)])
        if self.may_be_any and (not layout.is_whole or (named and self.kind is None)):
            others = [find_layout(sheet, each, self.settings) for each in ((None,) if named else (None, *_GUESSED))]
            others = [each for each in others if not _is_other_series(sheet, each, is_guess=True)]
            layout = self._best(sheet, layout, others, is_named=named is not None)
        if layout.kind is PREMIUMS and not layout.periods and self._is_ledger(sheet, layout):
            layout.problems = [Problem(_IS_LEDGER, sheet.place, layout.row)]
        return layout

    def _best(self, sheet: Sheet, expected: Layout, others: list[Layout], *, is_named: bool) -> Layout:
        fitting = [each for each in others if each.is_whole]
        if not fitting and expected.problems and self.is_alone and not is_named:
            fitting = [each for each in others if not each.problems and each.known > expected.known]
        if fitting and fitting[0].kind is None:
            return fitting[0]
        best = [each for each in fitting if each.known == max(each.known for each in fitting)]
        if len(best) == 1:
            return best[0]
        if best:
            kinds = " or ".join(each.folder for each in best)
            cause = f"could hold {kinds}: put it in that folder of the inbox, or name its sheet so"
            return replace(best[0], problems=[Problem(cause, sheet.place, best[0].row)])
        if is_named or (not expected.problems and (self.is_alone or self.kind)):
            return expected
        # A sheet that nothing vouches for changes no record on the strength of an id.
        nearest = max([expected, *others], key=lambda each: each.known)
        advice = "" if nearest.problems else ". If the sheet only changes policies on record, name it Policies"
        lacking = [replace(each, cause=each.cause + advice) for each in nearest.lacking]
        return replace(nearest, problems=[*nearest.problems, *lacking], lacking=[])

    def _is_ledger(self, sheet: Sheet, layout: Layout) -> bool:
        if not any(_PAID.search(layout.header[position]) for position in set(layout.unused) - layout.ignored):
            return False
        ledger = find_layout(sheet, TRANSACTIONS, self.settings)
        return ledger.is_whole and (bool(layout.problems) or ledger.known > layout.known)

    def _nil_report(self, sheet: Sheet) -> Sheet | None:
        """A few lines with no table, which say that nobody died, as the same lines over an empty one."""
        lines = [[cell.strip() for cell in row if cell.strip()] for row in sheet.head]
        is_short = len(lines) < limits.HEADER_WITHIN_ROWS and all(len(line) < 2 for line in lines)
        says = [line[0] for line in lines if line and re.match(NIL_REPORT, line[0])]
        is_of_deaths = self.kind is DEATHS or re.search(
            "(?i)death|maturit", " ".join([*says, PurePosixPath(sheet.file).name])
        )
        if self.is_alone and is_short and says and is_of_deaths and not any(map(len, sheet.batches(len(lines)))):
            return replace(sheet, head=[*lines, ["insured_id", "death_date"]], batches=lambda _: iter(()))
        return None


def laid_out(
    sheets: list[Sheet], kind: Kind | None, settings: ColumnSettings, warnings: list[FundWarning], *, is_zipped: bool
) -> Iterator[tuple[Sheet, Layout]]:
    """The sheets to read, each with its layout."""
    is_alone = sum(not sheet.is_hidden for sheet in sheets) == 1
    may_be_any = is_zipped or (sheets[0].name is not None and (len(sheets) > 1 or kind is None))
    sorter, found = _Sorter(kind, settings, is_alone, may_be_any), 0
    for given in sheets:
        why = "it is hidden"
        if not given.is_hidden:
            sheet, layout = sorter.upright(given)
            if (
                len(sheets) == 1
                or kind_named(sheet.name or "") not in (None, *_NAMED_LOOSELY)
                or not layout.problems
                or layout.known > 1
            ):
                found += 1
                yield sheet, layout
                continue
            why = "it has no header that lifeval knows. If it holds premiums, name it Premiums"
            why = why if layout.known else why.partition(".")[0]
        warnings.append(FundWarning(Code.SHEET_NOT_READ, given.place, f"This sheet was not read: {why}."))
    if not found:
        raise refusal(
            f"has no visible sheet with a header that lifeval knows: see [columns.{kind.name if kind else TAPES}]",
            sheets[0].file,
        )


def _is_other_series(sheet: Sheet, layout: Layout, *, is_guess: bool) -> bool:
    """Benefits and values are laid out by period too. Years are not guessed to be premiums unless something says so."""
    name = sheet.name or PurePosixPath(sheet.file).name
    if not layout.periods or layout.known > 2 or "prem" in " ".join([name, *layout.header]).lower():
        return False
    is_yearly = all(each.months > 1 for each in layout.periods.values())
    return bool(OTHER_SERIES.search(name)) or (is_guess and is_yearly and "prem" not in " ".join(layout.titles).lower())
