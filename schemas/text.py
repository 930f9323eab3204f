"""Users' text on a terminal or in a log."""


def printable(line: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot start a line of its own."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)
