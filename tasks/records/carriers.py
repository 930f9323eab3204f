"""Carriers, which files spell in many ways, and their ratings."""

import polars as pl


def carrier_key(name: pl.Expr) -> pl.Expr:
    """The same for any case, spacing and punctuation."""
    return name.str.to_lowercase().str.replace_all(r"[^\p{L}\p{N}]", "")


CARRIER_KEY = carrier_key(pl.col("carrier"))
CARRIER_NAME = pl.col("carrier").min().over(CARRIER_KEY)
"""One spelling for each."""


def latest_ratings(ratings: pl.DataFrame) -> pl.DataFrame:
    """One row a carrier, in order."""
    if ratings.is_empty():
        return ratings
    rows = ratings.sort("as_of", "load_id", "source_row").filter(CARRIER_KEY.is_last_distinct())
    return rows.sort("carrier")


def rating_in(ratings: pl.DataFrame) -> pl.Expr:
    """Of each row's carrier."""
    keys = ratings.select(CARRIER_KEY).to_series()
    return CARRIER_KEY.replace_strict(keys, ratings["rating"], default=None, return_dtype=pl.String)
