"""`lifeval check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show, warn

if TYPE_CHECKING:
    from lifeval.tasks.intake.review import HeldReport
    from lifeval.tasks.intake.state import FileRead


@click.command("check")
@options.fund
@click.option("--month", metavar="YYYY-MM", help="Also fail if this month cannot be valued.")
@options.as_json
def command(folder: Path, month: str | None, as_json: bool) -> None:
    """Validate the inbox, and write nothing.

    It shows how each new file was summaries, and the death reports that are held for review.
    """
    from lifeval.tasks.run.check import check_fund
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.run import warning_lines

    checked = check_fund(Fund.at(folder), month)
    if as_json:
        warnings = [warning._asdict() for warning in checked.warnings]
        files, review = ([asdict(each) for each in listed] for listed in (checked.files, checked.review))
        print_json({"problems": [], "files": files, "review": review, "warnings": warnings})
    else:
        sheets: dict[tuple[str, str | None], list[FileRead]] = {}
        for file in checked.files:
            sheets.setdefault((file.file, file.sheet), []).append(file)
        for loads in sheets.values():
            show(*_sheet_lines(loads))
        for report in checked.review:
            show(*_review_lines(report))
        show(f"No problems. New or changed files: {len({file.file for file in checked.files})}.")
    warn(warning_lines(checked.warnings))


def _sheet_lines(loads: list["FileRead"]) -> list[str]:
    file = loads[0]
    rows = ", ".join(f"{each.rows:,} {'row' if each.rows == 1 else 'rows'} of {each.kind}" for each in loads)
    sheet = "" if file.sheet is None else f"[{file.sheet}]"
    renamed = [f"{header} = {column}" for header, column in file.columns.items() if header != column]
    return [
        f"{file.file}{sheet}: {rows}; {file.form}",
        *(f"  {line}" for line in (*renamed, *file.notes)),
        *([f"  columns not used: {', '.join(file.ignored_columns)}"] if file.ignored_columns else []),
    ]


def _review_lines(report: "HeldReport") -> list[str]:
    lines = [f"Held for review: {report.file}, row {report.row}, death on {report.death_date}"]
    for each in report.candidates:
        lines.append(f"  {' '.join(filter(None, [each.insured_id, each.name]))}, born {each.birth_date}: {each.doubt}")
    return lines if report.candidates else [*lines, f"  {report.doubt}"]
