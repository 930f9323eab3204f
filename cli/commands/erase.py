"""`lifeval erase`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("erase")
@click.argument("insured")
@options.fund
@options.by
@options.as_json
def command(insured: str, folder: Path, by: str, as_json: bool) -> None:
    """Remove an insured's names, number and free text for good.

    INSURED is the insured_id. No value changes, and the snapshots still verify. It cannot be undone.
    """
    from lifeval.flows.mending import erase_insured
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.mending import erasure_lines

    erasure = erase_insured(Fund.at(folder), insured, by)
    if as_json:
        print_json(asdict(erasure))
    else:
        show(*erasure_lines(erasure))
