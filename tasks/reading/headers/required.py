"""What a header must have, and what it can do without where its rows are about records that exist."""

from collections.abc import Iterator

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, DISCOUNT_RATES, INSUREDS, LE_REPORTS, POLICIES, PREMIUMS, Kind
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.tasks.reading.formats.sheets import UNCALCULATED
from lifeval.tasks.reading.headers.layout import IGNORE, Layout
from lifeval.tasks.reading.headers.names import NAMES, Meaning
from lifeval.tasks.reading.headers.tape_names import UNSURE_LIFE
from lifeval.tasks.support.problems import first_few

NOT_CALCULATED = "is a formula that was never calculated: open the workbook in Excel and save it"
_NAMING = {"policy_id", "insured_id", *NAMES}


def check_header(layout: Layout, place: str, settings: ColumnSettings) -> None:
    """Fill in the layout's `problems` and `lacking`."""
    has_setting = layout.folder in ColumnSettings.model_fields
    setting = f"[columns.{layout.folder}]" if has_setting else None
    layout.problems += [Problem(cause, place, layout.row, column) for column, cause in _doubts(layout, setting)]
    present, names = layout.by_meaning(), {each.name for each in layout.columns.values()}
    has_key = "policy_id" in names or (layout.kind is INSUREDS and "insured_id" in names)
    says_more = bool(names - _NAMING - {"ssn"} or layout.periods or (layout.kind is INSUREDS and len(names) > 1))
    advice = f". If it has another name, give that under {setting}" if setting else ""
    unknown = [repr(layout.header[at]) for at in layout.unused if layout.header[at] and at not in layout.ignored]
    if layout.kind in (None, POLICIES) and names == {"policy_id"} and not says_more and unknown and setting:
        cause = (
            f"the header has no column that lifeval knows but the policy's id. Give {first_few(unknown, 5)} a meaning "
            f"under {setting}. A policy is closed by a closed_reason and a closed_date, or a Status and a Status Date"
        )
        layout.problems.append(Problem(cause, place, layout.row))
        return
    for meaning in _required(layout, names):
        if meaning not in present and (meaning.name != "purchase_date" or settings.needs_purchase_date):
            column = " ".join(filter(None, ["insured 2" if meaning.life == 2 else "", meaning.report, meaning.name]))
            problem = Problem(f"the header lacks this required column{advice}", place, layout.row, column)
            may_lack = has_key and says_more and meaning.kind in (POLICIES, INSUREDS)
            (layout.lacking if may_lack else layout.problems).append(problem)


def _doubts(layout: Layout, setting: str | None) -> Iterator[tuple[str | None, str]]:
    if any(UNCALCULATED in layout.header[position] for position in layout.unused):
        yield None, f"a header {NOT_CALCULATED}"
    for position in set(layout.unused) - layout.ignored if layout.kind is DISCOUNT_RATES else ():
        if "policy" in layout.header[position].lower():
            yield layout.header[position], "these rates are the whole fund's. Put a policy's own in inbox/policies/"
    for meaning, positions in layout.by_meaning().items():
        first, *others = (repr(layout.header[position]) for position in positions)
        if others:
            advice = f', or set it to "{IGNORE}" under {setting}' if setting else ""
            yield meaning.name, f"{first} and {others[0]} both mean this column: rename one{advice}"
        if meaning.life == UNSURE_LIFE:
            example = f'{first} = "Insured 2 LE"'
            yield meaning.name, f"{first} could be of either insured: say which under {setting}, as in {example}"


def _required(layout: Layout, names: set[str]) -> list[Meaning]:
    def of(kind: Kind, *but: str, life: int = 1) -> list[Meaning]:
        return [
            Meaning(kind, name, life=life) for name, each in kind.columns.items() if each.required and name not in but
        ]

    if layout.kind is None:
        meanings = layout.columns.values()
        lives = sorted({1, *(each.life for each in meanings)} - {UNSURE_LIFE})
        reports = sorted({(each.life, each.report) for each in meanings if each.kind is LE_REPORTS})
        return [
            *of(POLICIES, "insured_id"),
            *(each for life in lives for each in of(INSUREDS, "insured_id", life=life)),
            *(Meaning(LE_REPORTS, "report_date", life=life, report=report) for life, report in reports),
        ]
    if layout.periods:
        return of(PREMIUMS, "due_date", "amount")
    if layout.kind in (DEATHS, LE_REPORTS) and names & {"policy_id", "ssn", "last_name", "full_name", "decedent"}:
        return of(layout.kind, "insured_id")
    return of(layout.kind, "due_date") if layout.is_by_year else of(layout.kind)
