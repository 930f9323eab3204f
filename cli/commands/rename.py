"""`lifeval rename`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("rename")
@click.argument("kind", type=click.Choice(["policy", "insured", "underwriter"]))
@click.argument("old")
@click.argument("new")
@click.option("--undo", "take_back", is_flag=True, help="Take back this rename, and part two that it joined.")
@options.fund
@options.by
@options.as_json
def command(kind: str, old: str, new: str, take_back: bool, folder: Path, by: str, as_json: bool) -> None:
    """Rename a policy, an insured or an underwriter.

    All that is on record follows, and OLD still works in later files. If NEW is on record too, the two become one.
    """
    from lifeval.flows.mending import rename
    from lifeval.tasks.mending.consequences import Consequences
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.mending import consequence_lines

    done = rename(Fund.at(folder), kind, old, new, by, take_back=take_back)
    if as_json:
        print_json({"old": old, "new": new, "is_joined": done.is_joined, **asdict(done.consequences or Consequences())})
        return
    state = "is no longer" if take_back else "is now one with" if done.is_joined else "is now"
    show(f"The {kind} {old} {state} {new}.", *(consequence_lines(done.consequences) if done.consequences else ()))
