"""`lifeval lee-carter`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("lee-carter")
@click.option(
    "--fund",
    "folder",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Use this fund's history and years. Default: those of a fund in the current folder, or else the US series.",
)
@click.option(
    "--history", metavar="FILE", help="Past death rates: the HMD's, the SSA's, or year, age, rate and optionally sex."
)
@click.option("--years", type=(int, int), metavar="FIRST LAST", help="Fit these years only.")
@options.as_json
def command(folder: Path | None, history: str | None, years: tuple[int, int] | None, as_json: bool) -> None:
    """Fit Lee-Carter with each kind of jump, and compare them."""
    from lifeval.schemas.settings.mortality import MortalitySettings
    from lifeval.tasks.rates.blame import as_flags
    from lifeval.tasks.rates.lee_carter import chosen_history, compare_walks
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.lee_carter import lee_carter_lines

    settings = MortalitySettings()
    if not history and (folder or Fund(Path()).settings_file.is_file()):
        fund = Fund.at(folder or Path())
        folder, settings = fund.folder, fund.settings().mortality
    given = {"lee_carter_history": history, "lee_carter_years": years}
    settings = settings.model_copy(update={key: value for key, value in given.items() if value})
    with as_flags({key: f"--{key.removeprefix('lee_carter_')}" for key, value in given.items() if value}):
        rates = chosen_history(folder if folder and not history else Path(), settings)
        fits = compare_walks(rates)
    if as_json:
        rows = [
            {"jumps": kind, "log_likelihood": fit.log_likelihood, "bic": fit.bic, "parameters": fit.walk.parameters}
            for kind, fit in fits.items()
        ]
        print_json({"first_year": rates.first_year, "last_year": rates.last_year, "fits": rows})
    else:
        show(*lee_carter_lines(rates, fits))
