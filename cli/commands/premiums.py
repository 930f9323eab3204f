"""`lifeval premiums`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from lifeval.cli import options
from lifeval.cli.output import note, print_json, show, warn
from lifeval.cli.pricing_options import Number

_GIVEN, _WRITTEN = click.Path(exists=True, dir_okay=False, path_type=Path), click.Path(path_type=Path)


@click.command("premiums")
@click.argument("policy", required=False)
@options.fund
@options.snapshot
@click.option("--csv", "schedule", type=_WRITTEN, metavar="FILE", help="Write the minimum premiums there.")
@click.option("--chart", type=_WRITTEN, metavar="FILE", help="Draw both streams there, as .svg, .png or .pdf.")
@click.option(
    "--illustration",
    type=_GIVEN,
    metavar="FILE",
    help="Use no fund, but this file. A workbook may have the ledger too.",
)
@click.option("--ledger", type=_GIVEN, metavar="FILE", help="With no fund: the ledger.")
@click.option("--sex", type=click.Choice(["M", "F"], case_sensitive=False), help="With no fund: required.")
@click.option("--smoker", is_flag=True, help="With no fund.")
@click.option(
    "--le",
    type=Number(0, 1800, min_open=True),
    metavar="MONTHS",
    help="With no fund: the mean LE. Default: the table's.",
)
@click.option(
    "--settings",
    type=_GIVEN,
    metavar="FILE",
    help="With no fund: a lifeval.toml, for the rate, the table and the buffer.",
)
@options.as_json
def command(
    policy: str | None,
    folder: Path,
    month: str | None,
    schedule: Path | None,
    chart: Path | None,
    as_json: bool,
    **given: Any,  # noqa: ANN401
) -> None:
    """Set a policy's minimum premiums beside those of its illustration.

    It shows the cost of insurance that the ledger implies, the value on each stream, and how far that would move if
    the terms were wrong. These are valuation figures, not payment instructions.
    """
    from lifeval.schemas.settings.toml import parse_settings
    from lifeval.tasks.analysis.premiums.comparison import compare_in_fund
    from lifeval.tasks.analysis.premiums.from_files import Insured, compare_files
    from lifeval.tasks.report.premium_files import draw_streams, write_schedule
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.premiums import premium_lines

    if any(given.values()):
        if month or not (given["illustration"] and given["sex"]):
            raise click.UsageError("With no fund, give --illustration and --sex, and no --month.")
        files = {f"{name}s": given[name] for name in ("illustration", "ledger") if given[name]}
        settings = parse_settings(given["settings"].read_bytes() if given["settings"] else b"")
        comparison = compare_files(files, policy, Insured(given["sex"], given["smoker"], given["le"]), settings)
    elif policy is None:
        raise click.UsageError("Name a policy, or give --illustration.")
    else:
        comparison = compare_in_fund(Fund.at(folder), policy, month)
    for path, write in ((schedule, write_schedule), (chart, draw_streams)):
        if path:
            write(comparison, path)
            note(f"Wrote {path}")
    if as_json:
        print_json(asdict(comparison))
    else:
        show(*premium_lines(comparison))
    warn(f"[{each['code']}] {each['subject']}: {each['message']}" for each in comparison.warnings)
