"""Money as whole cents, in which sums are exact."""

from decimal import Decimal

import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.schemas.results.fields import MONEY


def cents(amounts: pl.Series | Floats) -> Ints:
    """Rounded as the snapshots round."""
    return pl.Series(amounts).cast(MONEY).to_physical().cast(pl.Int64).to_numpy()


def in_cents(*columns: str) -> pl.Expr:
    return pl.col(columns).cast(MONEY).to_physical().cast(pl.Int64)


def money(whole_cents: pl.Expr) -> pl.Expr:
    return (whole_cents.cast(MONEY) * Decimal("0.01")).cast(MONEY)
