"""`lifeval verify`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.failures import FAILED
from lifeval.cli.output import print_json, show


@click.command("verify")
@options.fund
@click.option("--month", metavar="YYYY-MM[@N]", help="Only this month's versions, or only that one.")
@options.as_json
def command(folder: Path, month: str | None, as_json: bool) -> None:
    """Recompute snapshots from the warehouse alone, and compare them to the cent."""
    from lifeval.tasks.history.archive import Archive, find_snapshot
    from lifeval.tasks.history.verify import verify_snapshots
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.history import verification_lines
    from lifeval.tasks.warehouse.opening import reading
    from lifeval.tasks.warehouse.snapshots import list_snapshots

    with reading(Fund.at(folder)) as warehouse:
        named, chosen = find_snapshot(warehouse, month), list_snapshots(warehouse)
        if month is not None:
            chosen = [named] if "@" in month else [each for each in chosen if each.month == named.month]
        verification = verify_snapshots(Archive(warehouse), chosen, progress=True)
    if as_json:
        print_json({"verified": verification.is_sound, **asdict(verification)})
    else:
        show(*verification_lines(verification))
    if not verification.is_sound:
        raise click.exceptions.Exit(FAILED)
