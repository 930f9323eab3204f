"""The `lifeval` command. Each command imports its work only when it runs, so that --help is instant."""

import atexit
import gc
from importlib import import_module
from pkgutil import iter_modules

import click

from lifeval.cli import commands
from lifeval.cli.failures import exit_statuses
from lifeval.cli.output import spell_what_the_terminal_lacks


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.replace("_", "-") for module in iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"lifeval.cli.commands.{cmd_name.replace('-', '_')}").command
        return command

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
