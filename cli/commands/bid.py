"""`lifeval bid`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import note, print_json, show, warn
from lifeval.cli.pricing_options import Rate


@click.command("bid")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@options.fund
@click.option("--rate", type=Rate(), required=True, metavar="R", help="The return wanted: 0.14 means 14% a year.")
@click.option(
    "--month",
    metavar="YYYY-MM[@N]",
    help="Price at that month's end, on its snapshot, or for a month since, on the latest. Default: the latest's.",
)
@click.option("--xlsx", type=click.Path(path_type=Path), metavar="FILE", help="Also write a workbook.")
@options.as_json
def command(file: Path, folder: Path, rate: float, month: str | None, xlsx: Path | None, as_json: bool) -> None:
    """Price a seller's tape on the fund's basis and adjustment.

    It also shows the fund's concentration and premium reserve with the tape and without. Nothing is stored.
    """
    from lifeval.flows.bidding import price_tape
    from lifeval.flows.engines.steps import in_process
    from lifeval.schemas.results.summary import SummaryWarning
    from lifeval.tasks.report.bid import write_bid
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.bid import bid_lines
    from lifeval.tasks.text.warnings import warning_lines

    if xlsx and xlsx.exists() and xlsx.samefile(file):
        raise click.UsageError("--xlsx would overwrite the tape.")
    bid = price_tape(in_process, Fund.at(folder), file, rate, month, progress=True)
    if xlsx:
        write_bid(bid, xlsx)
        note(f"Wrote {xlsx}")
    if as_json:
        print_json(asdict(bid))
    else:
        show(*bid_lines(bid))
    warn(warning_lines(SummaryWarning(**each) for each in bid.warnings))
