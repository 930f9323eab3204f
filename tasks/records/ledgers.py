"""A ledger's yearly rows as one cell, and back. A ledger is stored, corrected and undone whole."""

import polars as pl

from lifeval.schemas.inputs.kinds import LEDGERS

FIGURES = [name for name in LEDGERS.columns if name not in LEDGERS.key]


def whole_ledgers(rows: pl.DataFrame) -> pl.DataFrame:
    """One row a ledger: its key, its first `source_row`, and `years`."""
    key, figures = ([name for name in names if name in rows.columns] for names in (LEDGERS.key, FIGURES))
    lists = (
        rows.sort(*key, "policy_year", "source_row")
        .group_by(key, maintain_order=True)
        .agg(pl.min("source_row"), *figures)
    )
    # A column of blanks is left out, so that a ledger is the same whatever else is in its file.
    texts = (
        pl.when(pl.col(name).list.drop_nulls().list.len() > 0).then(
            pl.struct(name).struct.json_encode().str.strip_chars("{}")
        )
        for name in figures
    )
    return lists.select(
        *key, "source_row", years=pl.format("{{{}}}", pl.concat_str(texts, separator=",", ignore_nulls=True))
    )


def yearly_rows(years: pl.Series) -> pl.DataFrame:
    """Every column of `FIGURES`, with the position of each row's `ledger`."""
    lists = years.str.json_decode(pl.Struct(dict.fromkeys(FIGURES, pl.List(pl.Float64)))).struct.unnest()
    length = pl.col("policy_year").list.len()
    given = [name for name in FIGURES if lists[name].count()]
    blanks = pl.lit(None, pl.Float64).repeat_by(length)
    return (
        lists.select(pl.col(given).fill_null(blanks), ledger=pl.int_range(pl.len()))
        .explode(given)
        .with_columns(pl.lit(None, pl.Float64).alias(name) for name in FIGURES if name not in given)
    )
