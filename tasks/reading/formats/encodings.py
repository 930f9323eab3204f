"""A text file's encoding, and its text in pieces of whole lines."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from lifeval.tasks.reading.limits import MAX_LINE_LENGTH, refusal

_PIECE = 8 << 20
_UNKNOWN = "is not wholly UTF-8, UTF-16 or Windows-1252 text: save it as UTF-8"
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}


def encoding_of(path: Path, file: str) -> str:
    with path.open("rb") as stream:
        start = stream.read(4096)
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding
        if start.count(0) > len(start) / 4:
            return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
        stream.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        piece, has_accents = b"", False
        try:
            while piece := stream.read(1 << 20):
                has_accents |= not decoder.decode(piece).isascii()
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            if has_accents or not _is_western(piece):
                raise refusal(_UNKNOWN, file) from None
            return "Windows-1252"
    return "UTF-8"


def _is_western(content: bytes) -> bool:
    """Windows-1252 would decode nearly anything: UTF-8 with a stray byte, or the code page of another script."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    whole = len(re.findall(r"[^\x00-\x7f]", text)) - broken
    return whole < max(broken, 1) and not re.search(rb"[\xa1-\xff]{4}", content)


def text_pieces(path: Path, encoding: str, file: str, size: int = _PIECE) -> Iterator[str]:
    """Each ends with a line feed, whatever the file's own line ends."""
    try:
        with path.open(encoding="utf-8-sig" if encoding == "UTF-8" else encoding) as stream:
            while piece := stream.read(size):
                rest = stream.readline(MAX_LINE_LENGTH)
                piece += rest
                if "\0" in piece:
                    raise refusal("is not text, a workbook or Parquet, or it is damaged", file)
                if len(rest) == MAX_LINE_LENGTH:
                    raise refusal(f"has a line of more than {MAX_LINE_LENGTH:,} characters, which is the limit", file)
                # Old Windows programs end a file with Ctrl-Z.
                yield piece if piece.endswith("\n") else piece.removesuffix("\x1a") + "\n"
    except UnicodeError:
        raise refusal(_UNKNOWN, file) from None
