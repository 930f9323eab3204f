"""The papers' figures as the page docs/papers.md."""

from textwrap import fill

from lifeval.tasks.analysis.prices.exhibits import exhibits


def page_lines() -> list[str]:
    lines = ["# The papers' figures", "", "`lifeval papers` works these out and prints this page."]
    for title, rows, note in exhibits():
        table = [("Figure", "Printed", "lifeval"), ("---",) * 3, *rows]
        lines += ["", f"## {title}", "", *(f"| {' | '.join(row)} |" for row in table), "", *fill(note, 118).split("\n")]
    return lines
