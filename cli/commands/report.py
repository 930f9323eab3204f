"""`lifeval report`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("report")
@options.fund
@click.option("--month", metavar="YYYY-MM", help="Default: the latest month that has a snapshot.")
@options.as_json
def command(folder: Path, month: str | None, as_json: bool) -> None:
    """Write a month's report.html and valuation.xlsx under reports/."""
    from lifeval.tasks.report.writing import write_reports
    from lifeval.tasks.support.fund import Fund

    page, workbook = write_reports(Fund.at(folder), month)
    if as_json:
        print_json({"page": page, "workbook": workbook})
    else:
        show(f"Wrote {page}", f"Wrote {workbook}")
