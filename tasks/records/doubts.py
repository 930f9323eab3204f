"""What was unlikely in a load. It is found once, as the load comes in, and warned of until it is settled."""

from collections.abc import Mapping

import polars as pl

DOUBT_SCHEMA = pl.Schema(
    {
        "load_id": pl.Int64(),
        **dict.fromkeys(("code", "about", "subject", "other", "message"), pl.String()),
        **dict.fromkeys(("kind", "policy_id", "insured_id", "underwriter"), pl.String()),
        "dated": pl.Date(),
        **dict.fromkeys(("column_name", "cell"), pl.String()),
    }
)


def doubts_for(rows: pl.DataFrame, code: str, about: str, subject: str, message: str | pl.Expr | None) -> pl.DataFrame:
    """One for each row, which has the `load_id`, and any cell or `other` that it rests on. No message clears it."""
    text = message if isinstance(message, pl.Expr) else pl.lit(message, pl.String)
    named = rows.with_columns(code=pl.lit(code), about=pl.lit(about), subject=subject, message=text)
    return pl.concat([DOUBT_SCHEMA.to_frame(), named], how="diagonal_relaxed").select(*DOUBT_SCHEMA).cast(DOUBT_SCHEMA)


def with_subjects_renamed(doubts: pl.DataFrame, now: Mapping[str, Mapping[str, str]]) -> pl.DataFrame:
    for about, names in now.items():
        doubts = doubts.with_columns(
            pl.when(about=about).then(pl.col(name).replace(names)).otherwise(name).alias(name)
            for name in ("subject", "other")
        )
    is_life = pl.col("column_name").is_in(["insured_id", "insured2_id"])
    return doubts.with_columns(cell=pl.when(is_life).then(pl.col("cell").replace(now["insured"])).otherwise("cell"))
