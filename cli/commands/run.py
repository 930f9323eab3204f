"""`lifeval run`."""

from datetime import date
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show, warn


@click.command("run")
@options.fund
@click.option("--month", metavar="YYYY-MM", help="The month to value. Default: the last full one.")
@options.known_at
@options.prefect
@options.as_json
def command(folder: Path, month: str | None, known_at: date | None, prefect: bool | None, as_json: bool) -> None:
    """Ingest the inbox, value a month, snapshot and publish."""
    from lifeval.flows import revalue
    from lifeval.tasks.text.run import summary_lines
    from lifeval.tasks.text.warnings import warning_lines

    summary = revalue(folder, month, known_at=known_at, prefect=prefect)
    if as_json:
        print_json(summary.model_dump(mode="json"))
    else:
        show(*summary_lines(summary))
    warn(warning_lines(summary.warnings))
