"""One command in a process of its own, forked from one that has already imported lifeval."""

import os
import secrets
import shlex
import signal
import sys
from ctypes import c_int
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from typing import Any, NamedTuple

import pymort  # noqa: F401

from lifeval import tasks
from lifeval.cli import main
from lifeval.tasks.warehouse.database import Database

for _module in walk_packages(tasks.__path__, "lifeval.tasks."):
    import_module(_module.name)

KILL = signal.SIGALRM
"""Nothing catches it, so it ends a process as SIGKILL does. Unlike SIGKILL, a timer can send it."""
_FILE_EVENTS = {"os.chmod", "os.chown", "os.link", "os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.symlink"}


class Point(NamedTuple):
    """So long after that many writes have begun. A write is an SQL statement or a change to a file."""

    writes: int
    seconds: float


def run(folder: Path, command: str, log: Path, point: Point | None, writes: c_int) -> None:
    os.chdir(folder)
    # No run of the soak may reach the server of whoever starts it.
    os.environ["PREFECT_API_URL"] = ""
    # So that twins draw the same key for social security numbers.
    secrets.token_hex = lambda size: "00" * size
    output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(output, 1)
    os.dup2(output, 2)

    def count(more: int = 1) -> None:
        writes.value += more
        if point and writes.value == point.writes:
            signal.setitimer(signal.ITIMER_REAL, point.seconds)

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _FILE_EVENTS or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            count()

    def counted(database: Database, sql: str, *parameters: object) -> None:
        count()
        run_sql(database, sql, *parameters)

    run_sql, Database.run = Database.run, counted
    sys.addaudithook(audit)
    count(0)
    main(shlex.split(command), prog_name="lifeval")
