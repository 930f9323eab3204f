"""What a run returns, and prints with --json."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer

Amount = Annotated[Decimal, PlainSerializer(float, when_used="json")]


class SummaryWarning(BaseModel):
    model_config = ConfigDict(frozen=True)

    code: str
    subject: str
    message: str


class Summary(BaseModel):
    """One month. The figures mean what they do in the `portfolio_values` view."""

    model_config = ConfigDict(frozen=True)

    month: str
    version: int
    is_new_version: bool
    known_at: date
    method: str
    policies_in_force: int
    face_amount: Amount
    value: Amount
    receivable: Amount
    previous_month: str | None
    """The latest earlier month that has a snapshot, which `value_change` and `new_deaths` count from."""
    value_change: Amount | None
    new_deaths: int
    actual_deaths: int
    expected_deaths: float
    ae_ratio: float | None
    tail_probability: float | None
    haircut: float
    alpha: float | None
    alpha_se: float | None
    alpha_lower: float | None
    alpha_upper: float | None
    alpha_bayes: float
    alpha_applied: float
    value_unadjusted: Amount
    value_haircut: Amount
    value_mle: Amount
    value_bayes: Amount
    warnings: list[SummaryWarning]
