"""The Social Security Death Master File: records of 100 characters, streamed in batches."""

import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from lifeval.tasks.reading.formats.encodings import text_pieces
from lifeval.tasks.reading.limits import refusal

_RECORD_LENGTH = 100
_RECORDS_AT_ONCE = 100_000
_RECORD = r"^(?:[ ACD][0-9]{9}.{55}[0-9 ]{16}.{0,19}|D[0-9]{9}.{0,55})$"
_FIELDS = {"change": (0, 1), "ssn": (1, 9), "last_name": (10, 20), "suffix": (30, 4), "first_name": (34, 15)}
_DATES = {"death": 65, "birth": 73}


def is_master_file(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(_RECORD_LENGTH + 3).removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    first = re.split("[\r\n]", start)[0][:_RECORD_LENGTH]
    return re.match(_RECORD, first) is not None and not re.search("[,;|\t]", first[:11])


def master_records(path: Path, file: str) -> Iterator[pl.DataFrame]:
    """source_row, change, ssn, the names, and the year, month and day of death and birth. An unknown part is null."""
    line, done = pl.col("line"), 0
    for lines in _lines(path, file):
        rows = lines.to_frame("line").with_row_index("source_row", done + 1).filter(line.str.strip_chars() != "")
        done += len(lines)
        if (bad := rows.filter(~line.str.contains(_RECORD))).height:
            raise refusal("is not a Death Master File record of 100 characters", file, bad["source_row"][0])
        yield rows.select(
            pl.col("source_row").cast(pl.Int32),
            *(line.str.slice(*where).str.strip_chars().alias(name) for name, where in _FIELDS.items()),
            *(
                line.str.slice(start + offset, size)
                .cast(pl.Int32, strict=False)
                .replace(0, None)
                .alias(f"{event}_{part}")
                for event, start in _DATES.items()
                for part, offset, size in (("month", 0, 2), ("day", 2, 2), ("year", 4, 4))
            ),
        )


def _lines(path: Path, file: str) -> Iterator[pl.Series]:
    size = _RECORD_LENGTH * _RECORDS_AT_ONCE
    with path.open("rb") as stream:
        start = stream.read(2 * _RECORD_LENGTH)
        if b"\n" not in start and b"\r" not in start:
            # The records run on with no line ends.
            stream.seek(0)
            while text := stream.read(size).decode("latin-1").rstrip("\r\n"):
                yield pl.Series([text[at : at + _RECORD_LENGTH] for at in range(0, len(text), _RECORD_LENGTH)])
            return
    for piece in text_pieces(path, "UTF-8" if start.startswith(b"\xef\xbb\xbf") else "latin-1", file, size):
        yield pl.Series([piece[:-1]]).str.split("\n").explode()
