"""Failures as a message and an exit status, with no traceback for anything that a user can put right."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

import click

from lifeval.cli.options import WANTS_JSON
from lifeval.cli.output import note, print_json
from lifeval.schemas.errors import FundBusyError, InputError, LifevalError

FAILED, BAD_INPUT, FUND_BUSY = 1, 2, 3


@contextmanager
def exit_statuses(context: click.Context) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        note(*f"Error: {error.describe(show_values=True)}".split("\n"))
        if context.meta.get(WANTS_JSON):
            print_json({"problems": [asdict(problem) for problem in error.problems]})
        context.exit(BAD_INPUT)
    except BrokenPipeError:
        raise
    except Exception as error:
        # DuckDB reports a Ctrl-C during a query as an error of its own.
        if isinstance(error, RuntimeError) and str(error) == "Query interrupted":
            raise click.Abort from None
        duckdb = sys.modules.get("duckdb")
        storage_faults = (duckdb.OperationalError, duckdb.FatalException) if duckdb else ()
        if not isinstance(error, (LifevalError, OSError, *storage_faults)):
            raise
        note(*f"Error: {error}".split("\n"))
        context.exit(FUND_BUSY if isinstance(error, FundBusyError) else FAILED)
