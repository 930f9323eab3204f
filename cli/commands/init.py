"""`lifeval init`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@options.as_json
def command(folder: Path, as_json: bool) -> None:
    """Make an empty fund, with commented settings and column templates."""
    from lifeval.tasks.support.fund import create_fund

    fund = create_fund(folder)
    if as_json:
        print_json({"fund": fund.folder})
    else:
        show(
            f"Made an empty fund in {fund.folder}.",
            "Put your files in the folders of inbox/; templates/ shows their columns.",
            "Then, in that folder, run `lifeval check` and `lifeval run`.",
        )
