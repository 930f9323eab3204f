"""`lifeval approve`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("approve")
@options.fund
@click.option("--month", metavar="YYYY-MM", required=True, help="The month.")
@click.option("--version", type=click.IntRange(1), metavar="N", help="The version. Default: the month's latest.")
@options.by
@options.as_json
def command(folder: Path, month: str, version: int | None, by: str, as_json: bool) -> None:
    """Mark a version as the booked one, which the views then keep showing."""
    from lifeval.flows.approving import approve
    from lifeval.tasks.support.fund import Fund

    snapshot = approve(Fund.at(folder), month, version, by)
    if as_json:
        print_json({"month": month, "version": snapshot.version, "approved_by": snapshot.approved_by})
    else:
        waiting = "" if snapshot.is_latest else " A newer version is waiting."
        show(f"{snapshot.name} is approved by {snapshot.approved_by}, and is the version that the views show.{waiting}")
