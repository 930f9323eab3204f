"""A synthetic insurer's book of whole-life policies, to try `lifeval hedge` on."""

import polars as pl

BOOK_FILE = "synthetic_liabilities.csv"


def insurers_book() -> pl.DataFrame:
    """Men and women aged 55 to 80, with fewer policies at each older age."""
    groups = pl.DataFrame({"age": range(55, 81, 5)}).join(
        pl.DataFrame({"sex": ["M", "F"]}), how="cross", maintain_order="left_right"
    )
    return groups.with_columns(face_amount=1_000_000, annual_premium=8_000, count=20 * (90 - pl.col("age")))
