"""The demo's estimates beside the truth, as text for people."""

import polars as pl

from lifeval.schemas.results.summary import Summary
from lifeval.tasks.text.tables import aligned
from lifeval.tasks.valuation.reprice import VALUE_COLUMNS


def comparison_lines(alphas: pl.DataFrame) -> list[str]:
    rows = [
        (name, f"{true:.2f}", f"{alpha:.2f}", f"{lower:.2f} to {upper:.2f}")
        for name, alpha, lower, upper, true in alphas.iter_rows()
    ]
    return aligned([("", "true α", "estimate", "95% interval"), *rows])


def value_lines(summary: Summary, truth: float) -> list[str]:
    values = {method: float(getattr(summary, column)) for method, column in VALUE_COLUMNS.items()}
    rows = [(method, f"{value:,.0f}", f"{value / truth - 1:+.1%}") for method, value in values.items()]
    return aligned([("", "value", "error"), ("true value", f"{truth:,.0f}"), *rows])
