"""`lifeval prices`."""

from pathlib import Path
from typing import Any

import click

from lifeval.cli import options, pricing_options
from lifeval.cli.output import print_json, show


@click.command("prices")
@options.fund
@options.snapshot
@click.option("--policy", "policy_ids", multiple=True, metavar="ID", help="Only this policy. May be repeated.")
@pricing_options.terms
@options.as_json
def command(folder: Path, month: str | None, policy_ids: tuple[str, ...], as_json: bool, **terms: Any) -> None:  # noqa: ANN401
    """Price a snapshot three ways, with each purchase's IRR."""
    from lifeval.tasks.analysis.prices.fund_prices import fund_prices
    from lifeval.tasks.analysis.prices.sheet import Terms
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.prices import fund_lines

    prices = fund_prices(Fund.at(folder), month, policy_ids, Terms(**terms))
    if as_json:
        print_json(prices)
    else:
        show(*fund_lines(prices))
