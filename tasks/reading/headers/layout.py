"""Which row is the header, and which of its columns is which."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, KINDS, LE_REPORTS, POLICIES, PREMIUMS, TAPES, Kind
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.schemas.settings.toml import FILE_NAME
from lifeval.tasks.reading.dates import Readings, read_date, read_month
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.names import Meaning, header_key, meaning_of, readable_columns
from lifeval.tasks.reading.headers.tape_names import REPORT_FIGURES, UNSURE_LIFE, tape_meaning

IGNORE = "ignore"
KIND_BY_NAME = {kind.name: kind for kind in KINDS}
_PREMIUM_WORD = re.compile(r"(?i)(?<![a-z])(premiums?|prem|due)(?![a-z])")


@dataclass
class Layout:
    kind: Kind | None
    """None for a tape."""
    row: int
    header: list[str]
    columns: dict[int, Meaning] = field(default_factory=dict)
    months: dict[int, Readings] = field(default_factory=dict)
    """The columns of premiums laid out wide."""
    ignored: set[int] = field(default_factory=set)
    """By the settings."""
    problems: list[Problem] = field(default_factory=list)

    @property
    def folder(self) -> str:
        return self.kind.name if self.kind else TAPES

    @property
    def unused(self) -> list[int]:
        used = self.columns.keys() | self.months.keys()
        return [position for position, name in enumerate(self.header) if name and position not in used]


def find_layout(sheet: Sheet, kind: Kind | None, settings: ColumnSettings) -> Layout:
    """From the first row that is a whole header, or else the one that comes nearest, with its problems."""
    best = None
    for row, header in enumerate(sheet.head or [[]], start=1):
        layout = match_header(header, kind, settings, row)
        _check_required(layout, sheet.place)
        if not layout.problems:
            return layout
        if best is None or len(layout.columns) > len(best.columns):
            best = layout
        if len(layout.columns) > 2:
            break
    assert best is not None
    return best


def match_header(header: list[str], kind: Kind | None, settings: ColumnSettings, row: int = 1) -> Layout:
    layout = Layout(kind, row, [" ".join(name.replace("\ufeff", "").split()) for name in header])
    renamed = {header_key(theirs): ours for theirs, ours in getattr(settings, layout.folder, {}).items()}
    chosen = set()
    for position, name in enumerate(layout.header):
        ours = renamed.get(header_key(name)) if renamed else None
        if ours == IGNORE:
            layout.ignored.add(position)
        elif isinstance(meant := _meaning(ours or name, kind), Meaning):
            layout.columns[position] = meant
            chosen |= {position} if ours else set()
        elif meant:
            layout.months[position] = meant
    if kind is None:
        _keep_whole_reports(layout)
    elif {"due_date", "amount"} <= {meaning.name for meaning in layout.columns.values()}:
        layout.months.clear()

    def rank(position: int) -> tuple[bool, bool]:
        return position in chosen, layout.columns[position].is_exact

    for rivals in _by_meaning(layout).values():
        best = max(map(rank, rivals))
        for position in [each for each in rivals if rank(each) < best]:
            layout.ignored |= {position} if best[0] else set()
            del layout.columns[position]
    return layout


def unknown_targets(settings: ColumnSettings) -> list[Problem]:
    """Settings that give a header a meaning which does not exist."""
    problems = []
    for folder, renamed in settings.model_dump().items():
        kind = KIND_BY_NAME.get(folder)
        known = ", ".join(readable_columns(kind)) if kind else 'a header such as "Insured 2 DOB" or "Alder LE"'
        cause = f'is not a column. Write "Their header" = "column", with "{IGNORE}" or one of these: {known}'
        problems += [
            Problem(cause, FILE_NAME, column=f"columns.{folder}.{theirs}", value=ours)
            for theirs, ours in renamed.items()
            if ours != IGNORE and _meaning(ours, kind) is None
        ]
    return problems


@lru_cache(maxsize=4096)
def _meaning(header: str, kind: Kind | None) -> Meaning | Readings | None:
    if kind in (None, PREMIUMS) and (month := _month(header)):
        return month
    return meaning_of(header, kind) if kind else tape_meaning(header)


def _month(header: str) -> Readings | None:
    text = _PREMIUM_WORD.sub("", header[:60]).strip(" _-:()")
    if first := read_month(text):
        return Readings(first, first)
    # A bare number in a header is more often a code or a year than an Excel serial.
    is_code = text.isdigit() and len(text) != 8 and not "36526" <= text.zfill(9)[4:] <= "80000"
    readings = None if is_code else read_date(text, "due_date")
    return readings if readings and (readings.month_first or readings.day_first) else None


def _keep_whole_reports(layout: Layout) -> None:
    """`Issue Date` is no underwriter's date, since there is no `Issue LE`."""
    reports = {position: each for position, each in layout.columns.items() if each.kind is LE_REPORTS}
    spelling: dict[str, str] = {}
    for each in reports.values():
        if each.name in REPORT_FIGURES:
            spelling.setdefault(each.report.lower(), each.report)
    has_second_life = any(each.kind is INSUREDS and each.life == 2 for each in layout.columns.values())
    for position, each in reports.items():
        if each.report.lower() not in spelling:
            del layout.columns[position]
        else:
            life = 1 if each.life == UNSURE_LIFE and not has_second_life else each.life
            layout.columns[position] = replace(each, life=life, report=spelling[each.report.lower()])


def _by_meaning(layout: Layout) -> dict[Meaning, list[int]]:
    positions: dict[Meaning, list[int]] = {}
    for position, meaning in layout.columns.items():
        positions.setdefault(replace(meaning, unit="", is_exact=False), []).append(position)
    return positions


def _check_required(layout: Layout, place: str) -> None:
    setting = f"[columns.{layout.folder}]"
    has_setting = layout.folder in ColumnSettings.model_fields

    def problem(column: str, cause: str) -> None:
        layout.problems.append(Problem(cause, place, layout.row, column))

    def require(kind: Kind, names: list[str], life: int = 1, report: str = "") -> None:
        whose = " ".join(filter(None, ["insured 2" if life == 2 else "", report]))
        for name in names:
            if Meaning(kind, name, life=life, report=report) not in present:
                advice = f". If it has another name, give that under {setting}" if has_setting else ""
                problem(f"{whose} {name}".strip(), f"the header lacks this required column{advice}")

    def required(kind: Kind, *but: str) -> list[str]:
        return [name for name, column in kind.columns.items() if column.required and name not in but]

    present = _by_meaning(layout)
    for meaning, positions in present.items():
        first, *others = (repr(layout.header[position]) for position in positions)
        if others:
            advice = f', or set it to "{IGNORE}" under {setting}' if has_setting else ""
            problem(meaning.name, f"{first} and {others[0]} both mean this column: rename one{advice}")
        if meaning.life == UNSURE_LIFE:
            cause = f'{first} could be of either insured: say which under {setting}, as in {first} = "Insured 2 LE"'
            problem(meaning.name, cause)
    if layout.kind is None:
        require(POLICIES, required(POLICIES, "insured_id"))
        for life in sorted({1, *(each.life for each in present)} - {UNSURE_LIFE}):
            require(INSUREDS, required(INSUREDS, "insured_id"), life)
        for life, report in sorted({(each.life, each.report) for each in present if each.kind is LE_REPORTS}):
            require(LE_REPORTS, ["report_date"], life, report)
    elif layout.months:
        require(PREMIUMS, ["policy_id"])
    else:
        kind = layout.kind
        names_a_life = {"policy_id", "ssn", "last_name", "full_name"} & {each.name for each in present}
        require(kind, required(kind, "insured_id") if kind is DEATHS and names_a_life else required(kind))
