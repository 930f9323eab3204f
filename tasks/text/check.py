"""What `check` found, as text for people. The review list has names, so this is only for the terminal."""

from collections.abc import Iterator

from lifeval.schemas.warnings import Code, Gravity
from lifeval.tasks.intake.review import HeldReport
from lifeval.tasks.intake.state import FileRead
from lifeval.tasks.run.check import Checked, Effect
from lifeval.tasks.text.changes import change_lines, wrong_month_lines
from lifeval.tasks.text.figures import counted


def check_lines(checked: Checked) -> Iterator[str]:
    sheets: dict[tuple[str, str | None], list[FileRead]] = {}
    for file in checked.files:
        sheets.setdefault((file.file, file.sheet), []).append(file)
    for loads in sheets.values():
        yield from _sheet_lines(loads)
    for report in checked.review:
        yield from _review_lines(report)
    yield from change_lines(checked.changes, "--json lists them all")
    if checked.effect:
        yield from _effect_lines(checked.effect)
    yield from wrong_month_lines(checked.wrong_months)
    grave = sum(Code(each.code).gravity is Gravity.GRAVE for each in checked.warnings)
    look = f" Grave warnings to look at: {grave:,}." if grave else ""
    yield f"No problems. New or changed files: {len({file.file for file in checked.files})}.{look}"


def _effect_lines(effect: Effect) -> Iterator[str]:
    pairs = {"Value": (effect.value_before, effect.value), "Receivable": (effect.receivable_before, effect.receivable)}
    for name, (before, after) in pairs.items():
        if name == "Value" or (before or 0) != (after or 0):
            old, new = ("not known" if each is None else f"{each:,.0f}" for each in (before, after))
            moved = "" if before is None or after is None else f" ({after - before:+,.0f})"
            yield f"{name} for {effect.month}: {old} without the new files, {new} with them{moved}."


def _sheet_lines(loads: list[FileRead]) -> list[str]:
    file = loads[0]
    rows = ", ".join(f"{counted(each.rows, 'row')} of {each.kind}" for each in loads)
    sheet = "" if file.sheet is None else f"[{file.sheet}]"
    renamed = [f"{header} = {column}" for header, column in file.columns.items() if header != column]
    return [
        f"{file.file}{sheet}: {rows}; {file.form}",
        *(f"  {line}" for line in (*renamed, *file.notes)),
        *([f"  columns not used: {', '.join(file.ignored_columns)}"] if file.ignored_columns else []),
    ]


def _review_lines(report: HeldReport) -> list[str]:
    lines = [f"Held for review: {report.file}, row {report.row}, death on {report.death_date}"]
    for each in report.candidates:
        lines.append(f"  {' '.join(filter(None, [each.insured_id, each.name]))}, born {each.birth_date}: {each.doubt}")
    return lines if report.candidates else [*lines, f"  {report.doubt}"]
