"""`lifeval papers`."""

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("papers")
@options.as_json
def command(as_json: bool) -> None:
    """Work out the papers' figures, and set them beside the print."""
    from lifeval.tasks.analysis.prices.exhibits import exhibits
    from lifeval.tasks.text.papers import page_lines

    if as_json:
        print_json(
            [
                {"source": each.title, "figure": figure, "printed": printed, "lifeval": ours}
                for each in exhibits()
                for figure, printed, ours in each.rows
            ]
        )
    else:
        show(*page_lines())
