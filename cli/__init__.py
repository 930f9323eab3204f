"""The `lifeval` command. Each command imports its work only when it runs, so that --help is instant."""

import atexit
import gc
import os
from importlib import import_module
from pkgutil import iter_modules

import click

from lifeval.cli import commands
from lifeval.cli.failures import exit_statuses
from lifeval.cli.output import spell_what_the_terminal_lacks

COMMANDS_BY_TASK = {
    "Start": ("demo", "init"),
    "Close a month": ("check", "run", "acknowledge", "approve", "report"),
    "Run many months": ("backfill", "serve"),
    "Mend a mistake": ("undo", "rename", "erase"),
    "Audit a value": ("history", "diff", "explain", "verify"),
    "Test the basis and the risk": ("backtest", "risk", "hedge", "lee-carter", "papers"),
    "Price policies": ("bid", "quote", "prices", "premiums"),
}


def _command(name: str) -> click.Command:
    command: click.Command = import_module(f"lifeval.cli.commands.{name.replace('-', '_')}").command
    return command


def _first_line(command: click.Command) -> str:
    """Whole, where click would cut it off at the terminal's width."""
    return (command.help or "").partition("\n")[0]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.replace("_", "-") for module in iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in self.list_commands(ctx) else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for task, names in COMMANDS_BY_TASK.items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), _first_line(_command(name))) for name in names])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spell_what_the_terminal_lacks()
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with exit_statuses(ctx):
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="lifeval")
def main() -> None:
    """Revalue a life settlement portfolio every month. Start with `lifeval demo`."""
    # Otherwise the interpreter spends its last moments collecting what the system is about to free.
    atexit.register(gc.freeze)
    # Imports make millions of objects and no garbage, and idle BLAS threads take a core from Polars and DuckDB.
    gc.set_threshold(50_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
