"""Parts of the messages about a change."""

import polars as pl

from lifeval.tasks.changes.table import PRIVATE

ADVICE = "If that is wrong, undo the file or send the right value."


def shown(cell: str) -> pl.Expr:
    """With commas in an amount, and no word of what is private."""
    number = pl.col(cell).str.replace(r"^(\d+)(\d{3})(\.|$)", "${1},${2}${3}")
    for _ in range(2):
        number = number.str.replace(r"^(\d+)(\d{3}),", "${1},${2},")
    is_amount = ~pl.col("column_name").str.ends_with("_id")
    return (
        pl.when(pl.col("column_name").is_in([*PRIVATE, "premiums", "death_benefits"]))
        .then(pl.lit("another" if cell == "new" else "one value"))
        .otherwise(pl.when(is_amount).then(number).otherwise(cell).fill_null("blank"))
    )


COLUMN = pl.col("column_name").str.replace_all("_", " ")
