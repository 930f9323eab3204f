"""What a run returns, and prints with --json."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer

Amount = Annotated[Decimal, PlainSerializer(float, when_used="json")]
Change = dict[str, Amount | int | str | None]


class SummaryWarning(BaseModel):
    model_config = ConfigDict(frozen=True)

    code: str
    subject: str
    message: str


class MonthSummary(BaseModel):
    """One month. The figures mean what they do in the `portfolio_values` view."""

    model_config = ConfigDict(frozen=True)

    month: str
    version: int
    is_new_version: bool
    approved_version: int | None
    """If this is older than `version`, the views show it, and the newer one is waiting."""
    known_at: date
    policies_in_force: int
    face_amount: Amount
    value: Amount
    receivable: Amount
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
    value_fitted: Amount | None
    fitted_level: float | None
    fitted_alpha: float | None
    fitted_wear_off: float | None
    override_adjustment: Amount | None
    irr_to_date: float | None
    premiums_basis: str | None


class Summary(MonthSummary):
    """A run."""

    method: str
    previous_month: str | None
    """The latest earlier month that has a snapshot, which `value_change` and `new_deaths` count from."""
    value_change: Amount | None
    new_deaths: int
    stale_months: list[str]
    """Later months whose snapshots no longer agree with what is known."""
    warnings: list[SummaryWarning]
    wrong_months: dict[str, str] = {}
    """Months valued before that the new files make wrong, each "approved" or "not approved"."""
    changes: list[Change] = []
    """What the new files did, with the columns of the `input_changes` view."""


class BackfillSummary(BaseModel):
    model_config = ConfigDict(frozen=True)

    months: list[MonthSummary]
    stale_months: list[str]
    warnings: list[SummaryWarning]
    """The last month's, and every month that no death file covers."""
    wrong_months: dict[str, str] = {}
    """Months valued before that the new files make wrong, each "approved" or "not approved"."""
    changes: list[Change] = []
    """What the new files did, with the columns of the `input_changes` view."""
