"""`lifeval risk`."""

from dataclasses import asdict
from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


def _as_shocks(_context: click.Context, _parameter: click.Parameter, texts: tuple[str, ...]) -> list[dict[str, object]]:
    shocks = []
    for text in texts:
        parts = [[word.strip() for word in part.split("=", 1)] for part in text.split(",")]
        try:
            shock: dict[str, object] = {
                key: value if key in ("name", "carrier") else float(value) for key, value in parts
            }
        except ValueError:
            raise click.BadParameter(f"{text!r} is not a shock: write it as le_months=24,premiums=0.1") from None
        if len(shock) < len(parts):
            raise click.BadParameter(f"{text!r} gives a part twice: use one --shock for each shock")
        shocks.append(shock)
    return shocks


@click.command("risk")
@options.fund
@options.snapshot
@click.option("--paths", type=int, metavar="N", help="How many futures to simulate. Default: 10000.")
@click.option("--seed", type=int, metavar="S", help="The same seed gives the same results. Default: 1.")
@click.option("--cash", type=float, metavar="AMOUNT", help="Find the chance that this balance runs out, and when.")
@click.option(
    "--shock",
    "shocks",
    multiple=True,
    callback=_as_shocks,
    metavar="KEY=VALUE,...",
    help="A further sensitivity, from name, le_months, mortality, discount_rate, premiums, cost_of_insurance, "
    "alpha, and carrier with carrier_pays or carrier_cap. Repeatable.",
)
@click.option("--alpha-mean", type=float, help="The centre of the simulated α. Default: alpha_bayes.")
@click.option("--alpha-sd", type=float, help="Its deviation; 0 turns the draw off. Default: from the fund's deaths.")
@click.option("--longevity/--no-longevity", default=None, help="Draw longevity from Lee-Carter. Default: yes.")
@click.option("--loading", type=float, help="The loading on a common factor; 0 turns it off. Default: 0.1.")
@click.option("--only-chance", is_flag=True, help="Turn off the draws of α, longevity and the common factor.")
@options.dask
@options.as_json
def command(
    folder: Path,
    month: str | None,
    shocks: list[dict[str, object]],
    only_chance: bool,
    dask: str | None,
    as_json: bool,
    **choices: object,
) -> None:
    """Sensitivities, simulated value and cash flow, and the premium reserve.

    The results are stored with the snapshot and published. [risk] in lifeval.toml changes the defaults.
    """
    from lifeval.flows.engines.steps import in_process
    from lifeval.flows.risk import analyse_risk
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.risk import risk_lines

    summary = analyse_risk(
        in_process, Fund.at(folder), month, shocks=shocks, only_chance=only_chance, dask=dask, progress=True, **choices
    )
    if as_json:
        print_json(asdict(summary))
    else:
        show(*risk_lines(summary))
