"""Results to standard output; progress and warnings to standard error."""

import json
import sys
from collections.abc import Iterable
from decimal import Decimal
from typing import TextIO

from lifeval.schemas.text import printable


def show(*lines: str) -> None:
    _write(lines, sys.stdout)


def note(*lines: str) -> None:
    _write(lines, sys.stderr)


def warn(lines: Iterable[str]) -> None:
    note(*(f"Warning {line}" for line in lines))


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False, default=_plain))


def _plain(value: object) -> float | str:
    return float(value) if isinstance(value, Decimal) else str(value)


def _write(lines: Iterable[str], stream: TextIO) -> None:
    """Users' text stays text: a control character is spelled out, and so is one the terminal lacks."""
    encoding = stream.encoding or "utf-8"
    for line in lines:
        text = printable(line)
        if not "α".encode(encoding, "ignore"):
            text = text.replace("α", "alpha")
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
