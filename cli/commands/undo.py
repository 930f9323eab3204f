"""`lifeval undo`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("undo")
@click.argument("file")
@options.fund
@options.by
@options.as_json
def command(file: str, folder: Path, by: str, as_json: bool) -> None:
    """Withdraw all that a file said, as if it had never come.

    FILE is its path within the fund, such as inbox/tapes/wrong.csv. It is moved to the folder undone/.
    """
    from lifeval.flows.mending import undo_file
    from lifeval.tasks.mending.consequences import Consequences
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.mending import consequence_lines

    done = undo_file(Fund.at(folder), file, by)
    if as_json:
        print_json({"file": done.file, "moved_to": done.moved_to, **asdict(done.consequences or Consequences())})
        return
    moved = f" It is now {done.moved_to}." if done.moved_to else ""
    if done.consequences:
        show(f"{done.file} is undone.{moved}", *consequence_lines(done.consequences))
    else:
        show(f"Nothing on record comes from {done.file}.{moved}")
