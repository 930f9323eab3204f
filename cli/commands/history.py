"""`lifeval history`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("history")
@options.fund
@options.as_json
def command(folder: Path, as_json: bool) -> None:
    """List every snapshot."""
    from lifeval.tasks.history.listing import list_history
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.history import history_lines
    from lifeval.tasks.warehouse.opening import reading

    with reading(Fund.at(folder)) as warehouse:
        history = list_history(warehouse)
    if as_json:
        print_json({"snapshots": history.to_dicts()})
    else:
        show(*history_lines(history))
