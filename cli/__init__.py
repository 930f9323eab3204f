"""The `lifeval` command. Each command imports its work only when it runs, so that --help is instant."""

from importlib import import_module

import click

from lifeval.cli.failures import exit_statuses

_COMMANDS = ("demo", "init", "check", "run")


class _Commands(click.Group):
    """Each command is `command` in the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"lifeval.cli.{cmd_name.replace('-', '_')}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        with exit_statuses(ctx):
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="lifeval")
def main() -> None:
    """Revalue a life settlement portfolio every month. Start with `lifeval demo`."""
