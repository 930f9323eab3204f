"""Runs lifeval, and sends itself a signal just before or after a given SQL statement or file swap.

Usage: interrupted.py SIGNAL before|after TEXT COUNT ARGUMENTS...
"""

import os
import signal
import sys
from pathlib import Path

from lifeval.cli import main
from lifeval.tasks.warehouse.database import Database

name, when, text, count, *arguments = sys.argv[1:]
seen = []


def watched(method, describe):
    def wrapper(self, first, *rest):
        is_match = text in describe(first)
        seen.extend([1] * is_match)
        is_due = is_match and len(seen) == int(count)
        if is_due and when == "before":
            os.kill(os.getpid(), signal.Signals[name])
        result = method(self, first, *rest)
        if is_due and when == "after":
            os.kill(os.getpid(), signal.Signals[name])
        return result

    return wrapper


Database.run = watched(Database.run, str)
Path.replace = watched(Path.replace, lambda target: f"swap {target.name}")
main(arguments)
