"""What the result tables' columns are declared with. Docstrings and descriptions become the views' comments."""

from typing import Annotated, Any

import pandera.polars as pa
import polars as pl

MONEY = pl.Decimal(18, 2)
Money = Annotated[pl.Decimal, MONEY.precision, MONEY.scale]


def about(description: str, *, null: bool = False) -> Any:  # noqa: ANN401
    return pa.Field(description=description, nullable=null)


def premiums_basis_column() -> Any:  # noqa: ANN401
    return about(
        "paid: from the fund's transactions. scheduled: it records none, so the premiums due stand in for them. "
        "mixed: they stand in for the months before its first payment.",
        null=True,
    )


class PolicyKey(pa.DataFrameModel):
    policy_id: str = about("The policy.")
