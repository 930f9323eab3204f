"""Results to standard output; progress and warnings to standard error."""

import codecs
import io
import json
import sys
from collections.abc import Iterable
from decimal import Decimal
from typing import TextIO

from lifeval.schemas.text import printable

_SPELLING = "lifeval.spelling"
_SPELLED = {"α": "alpha", "σ": "sigma", "ρ": "rho", "−": "-", "–": "-", "×": "x"}


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(str.maketrans(_SPELLED))
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(_SPELLING, _spelled)


def spell_what_the_terminal_lacks() -> None:
    """For all that is printed, click's help and usage errors included."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLING)


def show(*lines: str) -> None:
    _write(lines, sys.stdout)


def note(*lines: str) -> None:
    _write(lines, sys.stderr)


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        first, *to_paste = line.split("\n") if line.startswith("[column_not_used]") else [line]
        note(f"Warning {first}", *to_paste)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False, default=_plain))


def _plain(value: object) -> float | str:
    return float(value) if isinstance(value, Decimal) else str(value)


def _write(lines: Iterable[str], stream: TextIO) -> None:
    """Users' text stays text: a control character is spelled out, and so is one the terminal lacks."""
    encoding = stream.encoding or "utf-8"
    for line in lines:
        print(printable(line).encode(encoding, _SPELLING).decode(encoding), file=stream, flush=True)
