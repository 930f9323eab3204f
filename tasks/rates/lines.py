"""A downloaded file of rates as lines of cells, whatever its encoding and separator."""

import csv
import io
import math
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE

from lifeval.schemas.errors import InputError, Problem

Line = tuple[int, list[str]]
"""Its number in the file, and its cells up to the last that is not blank."""

_LINES_SAMPLED = 60


def lines_of(content: bytes, file: str) -> list[Line]:
    """Those that are not blank."""
    text = _decoded(content)
    # Titles have commas in them whatever the separator, so it is told from lines that start with a number.
    sample = "\n".join(re.findall(r'(?m)^[ \t]*"?\d[^\r\n]*', text)[-_LINES_SAMPLED:])
    separator = next((each for each in ";\t," if each in sample), None)
    try:
        rows = (
            list(csv.reader(io.StringIO(text, newline=None), delimiter=separator))
            if separator
            else [next(csv.reader([line])) if "," in line else line.split() for line in text.splitlines()]
        )
    except csv.Error as error:
        raise InputError([Problem(f"cannot be read as text in columns: {error}", file)]) from None
    lines = []
    for number, row in enumerate(rows, 1):
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append((number, cells))
    return lines


def number_in(cell: str, file: str, row: int, column: str) -> float:
    """A comma is a decimal point, since no rate, age or year is written with thousands."""
    try:
        value = float(cell.removesuffix("%").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError([Problem("must be a number", file, row, column, cell)])
    return value / 100 if cell.endswith("%") else value


def _decoded(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
