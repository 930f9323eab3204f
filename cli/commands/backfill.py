"""`lifeval backfill`."""

from datetime import date
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show, warn


@click.command("backfill")
@options.fund
@click.option("--from", "first_month", metavar="YYYY-MM", required=True, help="The first month.")
@click.option("--to", "last_month", metavar="YYYY-MM", required=True, help="The last month.")
@options.known_at
@options.dask
@options.prefect
@options.as_json
def command(
    folder: Path,
    first_month: str,
    last_month: str,
    known_at: date | None,
    dask: str | None,
    prefect: bool | None,
    as_json: bool,
) -> None:
    """Value a range of months, each as it was known then.

    Months that are up to date are passed over, so a backfill that was stopped resumes.
    """
    from lifeval.flows import backfill
    from lifeval.tasks.text.run import backfill_lines
    from lifeval.tasks.text.warnings import warning_lines

    summary = backfill(folder, first_month, last_month, known_at=known_at, dask=dask, prefect=prefect, progress=True)
    if as_json:
        print_json(summary.model_dump(mode="json"))
    else:
        show(*backfill_lines(summary))
    warn(warning_lines(summary.warnings))
