"""`lifeval serve`."""

import re
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import note, show


def _plain_name(_context: click.Context, _parameter: click.Parameter, name: str | None) -> str | None:
    if name is not None and not re.fullmatch(r"[\w-]+", name):
        raise click.BadParameter("use only letters, digits, - and _")
    return name


@click.command("serve")
@options.fund
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=4200,
    metavar="N",
    help="The local server's port, or 0 for any free one. Default: 4200.",
)
@click.option("--name", metavar="NAME", callback=_plain_name, help="The deployments' name. Default: the folder's.")
def command(folder: Path, port: int, name: str | None) -> None:
    """Run the fund every month, on the [schedule] in its settings.

    It starts a Prefect server and its UI on loopback, unless one is configured. A run that falls due while it is
    stopped starts when it is next started.
    """
    from lifeval.tasks.support.fund import Fund

    fund = Fund.at(folder)
    note("Starting Prefect. The first time, this can take a minute.")
    from lifeval.flows.serving import Serving, serve

    def announce(serving: Serving) -> None:
        next_run = "none" if serving.next_run is None else f"{serving.next_run:%Y-%m-%d %H:%M %Z}"
        show(
            f"UI           {serving.ui}",
            f"Deployments  {', '.join(serving.deployments)}",
            f"Schedule     {serving.cron} in {serving.timezone}",
            f"Next run     {next_run}",
        )
        if serving.is_paused:
            note("The schedule is paused, so no new month will be valued until it is resumed in the UI.")
        note("Press Ctrl-C to stop.")

    serve(fund, port, name, announce)
