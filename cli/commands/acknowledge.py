"""`lifeval acknowledge`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import print_json, show


@click.command("acknowledge")
@click.argument("code")
@click.argument("subject")
@click.option("--why", metavar="TEXT", required=True, help="The reason. It is published.")
@click.option("--month", metavar="YYYY-MM", help="The month that gives the warning. Default: the latest, or the next.")
@options.fund
@options.by
@options.as_json
def command(code: str, subject: str, why: str, month: str | None, folder: Path, by: str, as_json: bool) -> None:
    """Accept a warning, which then stays quiet until its facts change.

    SUBJECT is the policy, insured, file or month that it is about, or `fund`.
    """
    from lifeval.flows.mending import acknowledge
    from lifeval.tasks.mending.acknowledging import Acceptance
    from lifeval.tasks.support.fund import Fund

    messages = acknowledge(Fund.at(folder), Acceptance(code, subject, month, why, by))
    if as_json:
        print_json({"code": code, "subject": subject, "messages": messages, "acknowledged_by": by, "reason": why})
    else:
        show(f"Acknowledged by {by}:", *(f"  [{code}] {subject}: {message}" for message in messages))
