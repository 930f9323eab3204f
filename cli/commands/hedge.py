"""`lifeval hedge`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show, warn


def _as_loadings(_context: click.Context, _parameter: click.Parameter, given: tuple[float, ...]) -> list[float] | None:
    return sorted(set(given)) or None


def _as_table(_context: click.Context, _parameter: click.Parameter, text: str | None) -> int | str | None:
    return int(text) if text and text.isdecimal() else text


@click.command("hedge")
@options.fund
@click.option(
    "--liabilities",
    "file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    required=True,
    help="The insurer's whole-life policies: face_amount, age or birth_date, sex, and optionally smoker, "
    "annual_premium, multiplier and count.",
)
@options.snapshot
@click.option(
    "-a",
    "--fund-loading",
    type=float,
    multiple=True,
    callback=_as_loadings,
    help="The loading of the fund's lives on the common factor. Repeatable. Default: 0.1, 0.3, 0.5, 0.7 and 0.9.",
)
@click.option(
    "-b", "--liabilities-loading", type=float, multiple=True, callback=_as_loadings, help="Likewise for the insurer's."
)
@click.option("--rate", type=float, help="The liabilities' yearly discount rate. Default: 0.08.")
@click.option("--table", callback=_as_table, help="Their table: a VBT, an SOA id or a file. Default: the fund's.")
@click.option("--law", type=(float, float), metavar="G H", help="Or the Heligman-Pollard law: q/(1 - q) = G * H^age.")
@click.option("--paths", type=int, metavar="N", help="How many futures to simulate. Default: as for risk.")
@click.option("--seed", type=int, metavar="S", help="The same seed gives the same results. Default: as for risk.")
@options.dask
@options.as_json
def command(folder: Path, file: Path, month: str | None, dask: str | None, as_json: bool, **choices: object) -> None:
    """Measure the fund as a hedge for an insurer's book.

    The results are stored with the snapshot and published.
    """
    from lifeval.flows.engines.steps import in_process
    from lifeval.flows.hedging import analyse_hedge
    from lifeval.tasks.analysis.risk.liabilities import unused_columns_warning
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.hedge import hedge_lines
    from lifeval.tasks.text.warnings import warning_lines

    summary = analyse_hedge(in_process, Fund.at(folder), month, file, dask=dask, progress=True, **choices)
    if as_json:
        print_json(asdict(summary))
    else:
        show(*hedge_lines(summary))
    if summary.ignored_columns:
        warn(warning_lines([unused_columns_warning(file.name, summary.ignored_columns)]))
