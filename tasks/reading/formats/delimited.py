"""CSV and its relatives, in batches. Polars reads what is regular, and the strict `csv` module the rest."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import polars as pl

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.encodings import encoding_of, text_pieces
from lifeval.tasks.reading.formats.sheets import BATCH_CELLS, Sheet, grid, numbered, trimmed
from lifeval.tasks.reading.limits import refusal

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_DECLARED = re.compile(r'"?sep=([ -~\t])"?[,; ]*\n', re.IGNORECASE)


def delimited_sheet(path: Path, file: str, known_headers: Callable[[list[str]], int]) -> Sheet:
    """The delimiter is the one that the file declares, or else the one that brings out most known headers."""
    encoding = encoding_of(path, file)
    start = next(text_pieces(path, encoding, file, limits.MAX_LINE_LENGTH), "")
    if not start.strip():
        raise refusal("is empty: it needs at least a header", file)
    declared = _DECLARED.match(start)
    choices = [declared[1]] if declared and declared[1] not in '" ' else [each for each in _DELIMITERS if each in start]
    heads = {each: _head(start, each) for each in choices or [","]}

    def merit(delimiter: str) -> tuple[int, int]:
        rows = heads[delimiter]
        return max(((known_headers(row[: limits.MAX_COLUMNS]), len(row)) for row in rows), default=(0, 0))

    delimiter = max(heads, key=merit) if len(heads) > 1 else next(iter(heads))
    text = _Text(path, file, encoding, delimiter, heads[delimiter])
    if any(len(row) > limits.MAX_COLUMNS for row in text.head):
        raise refusal(limits.TOO_WIDE, file)
    if not text.head:
        next(text.records([start], 0), None)  # To raise the cause.
    form = f"{encoding} text with {_DELIMITERS.get(delimiter, repr(delimiter))}"
    return Sheet(file, form, text.head, text.batches, delimiter=delimiter)


def _head(start: str, delimiter: str) -> list[list[str]]:
    rows = []
    with suppress(csv.Error):
        for row in islice(
            csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True), limits.HEADER_WITHIN_ROWS
        ):
            rows.append(row)
    return rows


@dataclass(frozen=True)
class _Text:
    path: Path
    file: str
    encoding: str
    delimiter: str
    head: list[list[str]]

    def batches(self, header_row: int) -> Iterator[pl.DataFrame]:
        pieces = text_pieces(self.path, self.encoding, self.file)
        start = io.StringIO(next(pieces))
        for _ in islice(csv.reader(start, delimiter=self.delimiter, skipinitialspace=True), header_row):
            pass
        width, done = len(self.head[header_row - 1]), header_row
        for piece in chain([start.read()], pieces):
            if (cells := self._regular(piece, width)) is None:
                yield from self._irregular(self.records(chain([piece], pieces), done), header_row)
                return
            is_bare = piece.isascii() and not any(each in piece for each in ' \t"' if each != self.delimiter)
            yield numbered(cells if is_bare else trimmed(cells), done + 1)
            done += cells.height

    def records(self, pieces: Iterable[str], done: int) -> Iterator[tuple[int, list[str]]]:
        # Spaces after a closing quote are padding, which the strict reader would refuse.
        padded = re.compile(rf'((?:^|{re.escape(self.delimiter)}) *"[^"\n]*") +(?={re.escape(self.delimiter)}|$)')
        lines = (padded.sub(r"\1", line) if '" ' in line else line for piece in pieces for line in io.StringIO(piece))
        try:
            for row in csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True):
                done += 1
                if len(row) > limits.MAX_COLUMNS:
                    raise refusal(limits.TOO_WIDE, self.file, done)
                yield done, row
        except csv.Error as error:
            cause = "has a quote that is not closed where its cell ends"
            raise refusal(limits.TOO_LONG if "limit" in str(error) else cause, self.file, done + 1) from None

    def _regular(self, piece: str, width: int) -> pl.DataFrame | None:
        """The cells, if each line is one row of the header's width. Polars would pad a short row silently."""
        lines = piece.count("\n")
        try:
            if '"' in piece:
                mark = f"\\x{ord(self.delimiter):02x}"
                cell = f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
                each_line = pl.Series([piece[:-1]]).str.split("\n").explode()
                if not each_line.str.contains(f"^{cell}(?:{mark}{cell}){{{width - 1}}}$").all():
                    return None
            elif piece.count(self.delimiter) != lines * (width - 1):
                return None
            cells = pl.read_csv(piece.encode(), has_header=False, infer_schema=False, separator=self.delimiter)
        except pl.exceptions.PolarsError:
            return None
        return cells if cells.shape == (lines, width) else None

    def _irregular(self, records: Iterator[tuple[int, list[str]]], header_row: int) -> Iterator[pl.DataFrame]:
        header = self.head[header_row - 1]
        width = len(header)
        named = max(position for position, name in enumerate(header, start=1) if name.strip())
        # A delimiter may end the header and not the rows, or the rows and not the header.
        lengths = Counter(len(row) for row in self.head[header_row:] if any(row))
        usual = next((length for length, _ in lengths.most_common(1) if length >= named), width)

        def fault(row: list[str]) -> str | None:
            if len(row) != usual or any(cell.strip() for cell in row[width:]):
                expected = f"the header has {width}" if len(row) != width else f"the other rows have {usual}"
                return f"has {len(row)} cells where {expected}"
            if any("\n" in cell and cell.count(self.delimiter) >= width - 1 > 0 for cell in row):
                return "has a quoted cell that seems to take in the next row: look for a stray quote"
            return None

        filled = ((number, row) for number, row in records if any(row))
        while batch := list(islice(filled, BATCH_CELLS // max(width, usual, 10))):
            numbers, rows = zip(*batch, strict=True)
            yield grid(numbers, rows, width).with_columns(
                fault=pl.Series([fault(row) for row in rows], dtype=pl.String)
            )
