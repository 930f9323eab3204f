"""`lifeval diff`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("diff")
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@options.fund
@click.option("--limit", type=click.IntRange(0), default=20, show_default=True, help="Lines in each list.")
@options.as_json
def command(first: str, second: str, folder: Path, limit: int, as_json: bool) -> None:
    """Compare two snapshots: settings, inputs and policies.

    Name one as 2025-12@1, or as 2025-12 for the version that the views show.
    """
    from lifeval.tasks.history.archive import Archive, find_snapshot
    from lifeval.tasks.history.diff import diff_snapshots
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.diff import diff_lines
    from lifeval.tasks.warehouse.opening import reading

    with reading(Fund.at(folder)) as warehouse:
        diff = diff_snapshots(Archive(warehouse), find_snapshot(warehouse, first), find_snapshot(warehouse, second))
    if as_json:
        print_json(asdict(diff))
    else:
        show(*diff_lines(diff, limit))
