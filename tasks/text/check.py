"""What `check` found, as text for people. The review list has names, so this is only for the terminal."""

from collections.abc import Iterator

from lifeval.tasks.intake.review import HeldReport
from lifeval.tasks.intake.state import FileRead
from lifeval.tasks.run.check import Checked


def check_lines(checked: Checked) -> Iterator[str]:
    sheets: dict[tuple[str, str | None], list[FileRead]] = {}
    for file in checked.files:
        sheets.setdefault((file.file, file.sheet), []).append(file)
    for loads in sheets.values():
        yield from _sheet_lines(loads)
    for report in checked.review:
        yield from _review_lines(report)
    yield f"No problems. New or changed files: {len({file.file for file in checked.files})}."


def _sheet_lines(loads: list[FileRead]) -> list[str]:
    file = loads[0]
    rows = ", ".join(f"{each.rows:,} {'row' if each.rows == 1 else 'rows'} of {each.kind}" for each in loads)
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
