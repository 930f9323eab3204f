"""Which of a header's columns is which."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import INSUREDS, KINDS, LE_REPORTS, POLICIES, PREMIUMS, TAPES, Kind
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.tasks.reading.formats.sheets import column_letter
from lifeval.tasks.reading.headers.names import FINDERS, Meaning, header_key, meaning_of
from lifeval.tasks.reading.headers.periods import Period, period_of, without_overlaps
from lifeval.tasks.reading.headers.qualifiers import is_vague, qualifies
from lifeval.tasks.reading.headers.tape_names import JOINT, REPORT_FIGURES, SPOUSE, UNSURE_LIFE, tape_meaning

IGNORE = "ignore"
_MONTHLY = re.compile(r"(?i)(?<![a-z])monthly(?![a-z])")
KIND_BY_NAME = {kind.name: kind for kind in KINDS}
_YEARLY_AMOUNTS = ("annualpremium", "yearlypremium", "monthlypremium", "quarterlypremium")
"""In the order of preference."""


class Aside(NamedTuple):
    role: str
    about: tuple[int, ...] = ()
    """The columns that it speaks of, if only of some."""


@dataclass
class Layout:
    kind: Kind | None
    """None for a tape."""
    row: int
    """The header's last."""
    header: list[str]
    columns: dict[int, Meaning] = field(default_factory=dict)
    periods: dict[int, Period] = field(default_factory=dict)
    """The columns of premiums laid out wide."""
    chosen: set[int] = field(default_factory=set)
    """Given their meaning by the settings."""
    ignored: set[int] = field(default_factory=set)
    """By the settings, or as saying again what another column says."""
    problems: list[Problem] = field(default_factory=list)
    lacking: list[Problem] = field(default_factory=list)
    """Required columns that only a new record needs."""
    height: int = 1
    titles: list[str] = field(default_factory=list)
    """The lines above the header."""
    asides: dict[int, Aside] = field(default_factory=dict)
    """Columns that say how to read others. They are found once the layout is chosen."""

    @property
    def folder(self) -> str:
        return self.kind.name if self.kind else TAPES

    @property
    def unused(self) -> list[int]:
        used = self.columns.keys() | self.periods.keys() | self.asides.keys()
        return [position for position in range(len(self.header)) if position not in used]

    @property
    def is_whole(self) -> bool:
        return not (self.problems or self.lacking)

    @property
    def known(self) -> int:
        """How many of its headers surely name a column."""
        return sum(not each.is_loose for each in self.columns.values())

    @property
    def is_by_year(self) -> bool:
        """Premiums, one row a year."""
        return self.kind is PREMIUMS and self.position_of("year") is not None

    def name(self, position: int) -> str:
        return self.header[position] or f"column {column_letter(position)}"

    def position_of(self, name: str) -> int | None:
        return next((position for position, each in self.columns.items() if each.name == name), None)

    def by_meaning(self) -> dict[Meaning, list[int]]:
        positions: dict[Meaning, list[int]] = {}
        for position, meaning in self.columns.items():
            positions.setdefault(replace(meaning, unit="", is_exact=False), []).append(position)
        return positions


def renamed_headers(settings: ColumnSettings, folder: str) -> dict[str, str]:
    return {header_key(theirs): ours for theirs, ours in getattr(settings, folder, {}).items()}


def match_header(header: list[str], kind: Kind | None, settings: ColumnSettings, row: int = 1) -> Layout:
    layout = Layout(kind, row, [" ".join(name.replace("\ufeff", "").split()) for name in header])
    renamed = renamed_headers(settings, layout.folder)
    for position, name in enumerate(layout.header):
        ours = renamed.get(header_key(layout.name(position))) if renamed else None
        if ours == IGNORE:
            layout.ignored.add(position)
        elif meant := header_meaning(ours or name, kind):
            layout.chosen |= {position} if ours else set()
            if isinstance(meant, Meaning):
                layout.columns[position] = replace(meant, is_loose=False) if ours else meant
            else:
                layout.periods[position] = meant
    if kind is None:
        _place_reports(layout)
    if kind in (None, PREMIUMS):
        _settle_premiums(layout)
    _settle_rivals(layout)
    _drop_needless(layout)
    return layout


@lru_cache(maxsize=4096)
def header_meaning(header: str, kind: Kind | None) -> Meaning | Period | None:
    if kind in (None, PREMIUMS) and (period := period_of(header)):
        return period
    return meaning_of(header, kind) if kind else tape_meaning(header)


def _place_reports(layout: Layout) -> None:
    """Say whose each report is, and keep only whole ones: `Issue Date` is no report's, since there is no `Issue LE`."""
    reports = {position: each for position, each in layout.columns.items() if each.kind is LE_REPORTS}
    second = [layout.header[at] for at, each in layout.columns.items() if each.kind is INSUREDS and each.life == 2]
    # `Joint LE` is the pair's, unless the tape calls the second insured `Joint` and gives that life no other.
    joint_is_second = any(re.match(r"(?i)joint(?![ _]?(?:insured|life))", name) for name in second) and not any(
        each.life == 2 and each.name in REPORT_FIGURES for each in reports.values()
    )
    lives = {UNSURE_LIFE: UNSURE_LIFE if second else 1, SPOUSE: 2 if second else None}
    lives[JOINT] = 2 if joint_is_second else None
    dated = {each.report.lower() for each in reports.values() if each.name == "report_date"}
    vouched_for = {
        each.report.lower() for at, each in reports.items() if each.name == "underwriter" or at in layout.chosen
    }
    spelling: dict[str, str] = {}
    for each in reports.values():
        is_figure = each.name in REPORT_FIGURES and (not each.is_loose or each.report.lower() in dated)
        if is_figure and lives.get(each.life, each.life) is not None:
            spelling.setdefault(each.report.lower(), each.report)
    for position, each in reports.items():
        life = lives.get(each.life, each.life)
        label = each.report.lower()
        is_guess = (is_vague(label) and len(spelling) > 1) or any(qualifies(label, other) for other in spelling)
        if life is None or label not in spelling or (is_guess and label not in vouched_for):
            del layout.columns[position]
        else:
            layout.columns[position] = replace(each, life=life, report=spelling[label])


def _settle_premiums(layout: Layout) -> None:
    """Premiums are by date, or else by year down a column, or else by the periods in the header."""
    due, year, amount = (layout.position_of(name) for name in ("due_date", "year", "amount"))
    if year is not None and due is None and amount is None:
        keys = {header_key(layout.header[at]): at for at in reversed(layout.unused) if at not in layout.ignored}
        amount = next((keys[key] for key in _YEARLY_AMOUNTS if key in keys), None)
        layout.columns |= {} if amount is None else {amount: Meaning(PREMIUMS, "amount")}
    if year is not None and (due is not None or amount is None):
        layout.columns = {position: each for position, each in layout.columns.items() if each.name != "year"}
    is_long = amount is not None and (due is not None or year is not None)
    if layout.kind and not layout.periods:
        # As in `Monthly Premium 2026`.
        monthly = {
            at: period_of(_MONTHLY.sub("", layout.header[at])) for at in layout.unused if at not in layout.ignored
        }
        layout.periods = {position: each for position, each in monthly.items() if each and each.months == 12}
    layout.periods = {} if is_long else without_overlaps(layout.periods)
    if layout.kind is None and len(layout.periods) == 1:
        # One bare year on a tape could head anything.
        (position,) = layout.periods
        is_bare = position not in layout.chosen and "prem" not in layout.header[position].lower()
        layout.periods = {} if is_bare and layout.periods[position].months > 1 else layout.periods


def _settle_rivals(layout: Layout) -> None:
    def rank(position: int) -> tuple[bool, bool, bool, int]:
        meaning = layout.columns[position]
        return position in layout.chosen, not meaning.is_loose, meaning.is_exact, -position * meaning.is_loose

    for rivals in layout.by_meaning().values():
        best = max(map(rank, rivals))
        for position in [each for each in rivals if rank(each) < best]:
            layout.ignored |= {position} if best[0] else set()
            del layout.columns[position]


def _drop_needless(layout: Layout) -> None:
    if layout.kind in (INSUREDS, LE_REPORTS) and layout.position_of("insured_id") is not None:
        finders = FINDERS if layout.kind is LE_REPORTS else ("policy_id",)
        needless = {position for position, each in layout.columns.items() if each.name in finders}
        layout.columns = {position: each for position, each in layout.columns.items() if position not in needless}
        layout.ignored |= needless
    reason, day = layout.position_of("closed_reason"), layout.position_of("closed_date")
    if layout.kind in (None, POLICIES) and day is not None and layout.columns[day].is_loose:
        has_status = reason is not None and "status" in layout.header[reason].lower()
        layout.columns = {position: each for position, each in layout.columns.items() if has_status or position != day}
