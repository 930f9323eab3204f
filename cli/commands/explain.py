"""`lifeval explain`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import note, print_json, show


@click.command("explain")
@click.argument("policy")
@options.fund
@options.snapshot
@click.option("--xlsx", type=click.Path(path_type=Path), metavar="FILE", help="Write a workbook of live formulas.")
@options.as_json
def command(policy: str, folder: Path, month: str | None, xlsx: Path | None, as_json: bool) -> None:
    """Follow one policy from its LE reports to its stored value."""
    from lifeval.tasks.analysis.explain.explanation import explain_policy
    from lifeval.tasks.report.explanation.workbook import write_workbook
    from lifeval.tasks.support.fund import Fund
    from lifeval.tasks.text.explain import explanation_lines

    explanation = explain_policy(Fund.at(folder), policy, month)
    if xlsx:
        write_workbook(explanation, xlsx.expanduser())
    if as_json:
        print_json(explanation.as_dict())
    else:
        show(*explanation_lines(explanation))
    if xlsx:
        note(f"Wrote {xlsx}")
