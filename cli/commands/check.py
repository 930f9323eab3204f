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
    """Validate the inbox, and write nothing.

    It shows how each new file was understood, what it would change, and the death reports that are held for review.
    """
    from lifeval.tasks.run.check import check_fund
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.check import check_lines
    from lifeval.tasks.text.warnings import warning_lines

    checked = check_fund(Fund.at(folder), month)
    if as_json:
        warnings = [warning._asdict() for warning in checked.warnings]
        files, review = ([asdict(each) for each in listed] for listed in (checked.files, checked.review))
        print_json(
            {"problems": [], "files": files, "review": review, "warnings": warnings}
            | {
                "changes": checked.changes,
                "effect": checked.effect and asdict(checked.effect),
                "wrong_months": checked.wrong_months,
            }
        )
    else:
        show(*check_lines(checked))
    warn(warning_lines(checked.warnings))
