"""The columns of an insurer's book of whole-life policies."""

from datetime import date

import pandera.polars as pa

from lifeval.schemas.inputs.fields import MAX_AMOUNT, amount_column, choice_column, column, date_column
from lifeval.schemas.inputs.kinds import Kind


class Liability(pa.DataFrameModel):
    """A whole-life policy, or several alike, each on a life of its own."""

    face_amount: float = column(
        "The benefit.", "an amount above 0, up to 100 billion", blank=False, gt=0, le=MAX_AMOUNT
    )
    age: float | None = column("At the valuation date.", "from 0 to 120", ge=0, le=120)
    birth_date: date | None = date_column("In place of age.")
    sex: str | None = choice_column("`M` or `F`. A table needs it.", "M", "F")
    smoker: bool | None = column("`true` or `false`. Default `false`.")
    annual_premium: float | None = amount_column("Paid monthly, for life. Default 0.")
    multiplier: float | None = column("On the hazard. Default 1.", "from 0.1 to 20: 1.5 means 150%", ge=0.1, le=20)
    count: float | None = column("How many such policies. Default 1.", "from 1 to 100 million", ge=1, le=1e8)
    policy_id: str | None = column("No two rows may share one.")


LIABILITIES = Kind("liabilities", Liability, ())
