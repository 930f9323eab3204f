"""The demo's estimates beside the truth, as text for people."""

import polars as pl

from lifeval.tasks.text.tables import aligned


def comparison_lines(alphas: pl.DataFrame) -> list[str]:
    rows = [
        (name, f"{true:.2f}", f"{alpha:.2f}", f"{lower:.2f} to {upper:.2f}")
        for name, alpha, lower, upper, true in alphas.iter_rows()
    ]
    return aligned([("", "true α", "estimate", "95% interval"), *rows])
