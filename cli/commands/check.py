"""`lifeval check`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show, warn


@click.command("check")
@options.fund
@click.option("--month", metavar="YYYY-MM", help="Also fail if this month cannot be valued.")
@options.as_json
def command(folder: Path, month: str | None, as_json: bool) -> None:
    """Validate the inbox, and write nothing."""
    from lifeval.tasks.check import check_fund
    from lifeval.tasks.fund import Fund
    from lifeval.tasks.wording import warning_lines

    checked = check_fund(Fund.at(folder), month)
    if as_json:
        warnings = [warning._asdict() for warning in checked.warnings]
        print_json({"problems": [], "files": [asdict(file) for file in checked.files], "warnings": warnings})
    else:
        for file in checked.files:
            ignored = f"; columns not used: {', '.join(file.ignored_columns)}" if file.ignored_columns else ""
            show(f"{file.file}: {file.rows:,} rows{ignored}")
        show(f"No problems. New or changed files: {len(checked.files)}.")
    warn(warning_lines(checked.warnings))
