"""Tables for a terminal."""

from collections.abc import Container, Sequence


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = (0,)) -> list[str]:
    """Each column as wide as its longest cell, and to the right unless it is in `left`. A row may stop short."""
    widths = [max(len(row[number]) for row in rows if number < len(row)) for number in range(max(map(len, rows)))]
    pads = [str.ljust if number in left else str.rjust for number in range(len(widths))]
    return [
        "   ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=False)).rstrip()
        for row in rows
    ]


def figure_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """Each row is a label, a figure and perhaps a note."""
    return aligned(rows, left=(0, 2))
