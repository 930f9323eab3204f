"""Options that several commands share."""

from datetime import date, datetime
from pathlib import Path

import click

WANTS_JSON = "lifeval.json"


def _remember_json(context: click.Context, _: click.Parameter, value: bool) -> bool:
    context.meta[WANTS_JSON] = value
    return value


def _as_date(_context: click.Context, _parameter: click.Parameter, value: datetime | None) -> date | None:
    return value.date() if value else None


fund = click.option(
    "--fund",
    "folder",
    type=click.Path(path_type=Path),
    default=".",
    metavar="DIR",
    help="The fund's folder. Default: the current one.",
)
snapshot = click.option("--month", metavar="YYYY-MM[@N]", help="The snapshot. Default: the latest month's.")
as_json = click.option("--json", "as_json", is_flag=True, callback=_remember_json, help="Print JSON, for scripts.")
known_at = click.option(
    "--known-at",
    type=click.DateTime(["%Y-%m-%d"]),
    callback=_as_date,
    metavar="DATE",
    help="Restate, counting deaths reported up to this date.",
)
prefect = click.option(
    "--prefect/--no-prefect",
    default=None,
    help="Run under Prefect, or in-process. Default: Prefect if a server is configured.",
)
dask = click.option(
    "--dask",
    metavar="ADDRESS",
    help="Spread the work over a Dask cluster: its scheduler's address, or `local` for this machine's cores.",
)


def _or_login(_context: click.Context, _parameter: click.Parameter, value: str | None) -> str:
    from lifeval.tasks.support.lock import current_user

    return current_user() if value is None else value


by = click.option("--by", metavar="NAME", callback=_or_login, help="Who does it, for the record. Default: your login.")
