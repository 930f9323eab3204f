"""`lifeval backtest`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("backtest")
@options.fund
@click.option("--month", metavar="YYYY-MM[@N]", help="The snapshot to look back from. Default: the latest month's.")
@click.option(
    "--horizon", type=click.IntRange(1, 600), default=12, metavar="MONTHS", help="How far ahead. Default: 12."
)
@options.as_json
def command(folder: Path, month: str | None, horizon: int, as_json: bool) -> None:
    """Set each method's past forecasts against what happened.

    It forecasts from every twelfth month back, on what was known then. The results are stored and published.
    """
    from lifeval.flows.backtesting import run_backtest
    from lifeval.flows.engines.steps import in_process
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.backtest import backtest_lines

    summary = run_backtest(in_process, Fund.at(folder), month, horizon, progress=True)
    if as_json:
        print_json(asdict(summary))
    else:
        show(*backtest_lines(summary))
