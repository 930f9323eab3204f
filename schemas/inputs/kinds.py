"""The kinds of input file. A column that a file may lack is typed `| None`."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandera.polars as pa

from lifeval.schemas.columns import Model, columns_of
from lifeval.schemas.inputs.fields import MAX_AMOUNT, amount_column, choice_column, column, date_column, status_column
from lifeval.schemas.inputs.illustrations import DerivedSchedule, Illustration, LedgerYear
from lifeval.schemas.inputs.le_reports import LeReport


class Insured(pa.DataFrameModel):
    """An insured life."""

    insured_id: str = column("The life's identifier.", blank=False)
    birth_date: date = date_column("Date of birth.", blank=False)
    sex: str = choice_column("`M` or `F`.", "M", "F", blank=False)
    smoker: bool | None = column("`true` or `false`. Default `false`.")
    first_name: str | None = column("Given name.")
    last_name: str | None = column("Family name.")
    ssn: str | None = column(
        "Social security number, stored only as a keyed hash.",
        "nine digits, with or without hyphens",
        str_matches=r"^[0-9]{3}[- ]?[0-9]{2}[- ]?[0-9]{4}$",
    )
    impairment: str | None = column("The main impairment, as free text.")


class Policy(pa.DataFrameModel):
    """A policy, or a change to one from a date on."""

    policy_id: str = column("The policy's identifier.", blank=False)
    insured_id: str = column("The insured.", blank=False)
    face_amount: float = column(
        "The whole policy's face.", "an amount above 0, up to 100 billion", blank=False, gt=0, le=MAX_AMOUNT
    )
    purchase_date: date = date_column("When the fund bought it.", blank=False)
    as_of: date | None = date_column("The row is a change from this date on.")
    insured2_id: str | None = column("The other insured of a joint policy.")
    carrier: str | None = column("The insurer.")
    purchase_price: float | None = amount_column("What the fund paid.")
    retained_benefit: float | None = amount_column("The part of the benefit that the seller keeps.")
    share: float | None = column(
        "The fund's part of the policy. Default 1.", "a fraction above 0, up to 1: 0.4 means 40%", gt=0, le=1
    )
    maturity_date: date | None = date_column("When cover ends.")
    annual_premium: float | None = amount_column("The premium a year after the schedule, or with none.")
    discount_rate: float | None = column(
        "This policy's effective yearly rate.", "a fraction from 0 to below 1: 0.12 means 12%", ge=0, lt=1
    )
    surrender_value: float | None = amount_column("The whole policy's cash surrender value.")
    closed_date: date | None = date_column("When it left the fund.")
    closed_reason: str | None = choice_column(
        "Why it left, or that it is back.",
        *("claim_paid", "lapsed", "sold", "surrendered", "void", "expired", "claim_denied", "rescinded", "reinstated"),
    )
    closed_amount: float | None = amount_column(
        "What the fund received; on a row that lowers the share, for that part."
    )
    joint_type: str | None = choice_column(
        "Which death pays. Default `second_to_die`.", "second_to_die", "first_to_die"
    )
    loan_balance: float | None = amount_column("The whole policy's loan, which comes off the benefit.")
    loan_date: date | None = date_column("When the balance was that. Default: `as_of`, or else the purchase.")
    loan_rate: float | None = column(
        "The loan's effective yearly rate.", "a fraction from 0 to below 1: 0.06 means 6%", ge=0, lt=1
    )
    claim_status: str | None = choice_column("Where the claim stands.", "filed", "contested")
    claim_allowance: float | None = amount_column("The part of the fund's claim that it does not expect to collect.")


class Premium(pa.DataFrameModel):
    """One line of a premium schedule."""

    policy_id: str = column("The policy.", blank=False)
    due_date: date = date_column("When it is due.", blank=False)
    amount: float = amount_column("The whole policy's premium.", blank=False)
    death_benefit: float | None = amount_column("The whole policy's benefit from this month on.")
    as_of: date | None = date_column("The schedule is a new illustration, known from this date.")
    status: str | None = status_column()


class Death(pa.DataFrameModel):
    """A report of a death, or its retraction."""

    insured_id: str = column("Who died.", blank=False)
    death_date: date = date_column("When.", blank=False)
    reported_date: date | None = date_column("When the fund was told.")
    status: str | None = status_column()
    source: str | None = column("Who told it.")


class Transaction(pa.DataFrameModel):
    """Cash that moved, for the fund's share."""

    policy_id: str = column("The policy.", blank=False)
    paid_date: date = date_column("When it was paid.", blank=False)
    amount: float = column(
        "A negative premium is a refund.", "an amount up to 100 billion", blank=False, ge=-MAX_AMOUNT, le=MAX_AMOUNT
    )
    type: str | None = choice_column("Default `premium`.", "premium", "fee", "premium_refund", "claim", "interest")
    reference: str | None = column("What tells it from an equal payment on the same day.")
    status: str | None = status_column()


class Override(pa.DataFrameModel):
    """A value that replaces the model's."""

    policy_id: str = column("The policy.", blank=False)
    as_of: date = date_column("It applies from this date.", blank=False)
    value: float = amount_column("For the fund's share.", blank=False)
    reason: str = column("Why. It is published.", blank=False)
    approved_by: str = column("Who decided it.", blank=False)
    until: date | None = date_column("The last day on which it applies.")
    status: str | None = status_column()


class DiscountRate(pa.DataFrameModel):
    """The fund's discount rate from a date on."""

    as_of: date = date_column("It applies from this date.", blank=False)
    discount_rate: float = column(
        "Effective yearly.", "a fraction from 0 to below 1: 0.12 means 12%", blank=False, ge=0, lt=1
    )
    status: str | None = status_column()


class CarrierRating(pa.DataFrameModel):
    """A carrier's financial strength from a date on."""

    carrier: str = column("The insurer, as the policies name it.", blank=False)
    rating: str = column("On any one scale. It is published.", blank=False)
    as_of: date | None = date_column("It applies from this date.")
    status: str | None = status_column()


@dataclass(frozen=True)
class Kind:
    """A kind of input. Its name is that of its folder in the inbox."""

    name: str
    model: Model
    key: tuple[str, ...]

    @property
    def columns(self) -> dict[str, Any]:
        return columns_of(self.model)


INSUREDS = Kind("insureds", Insured, ("insured_id",))
POLICIES = Kind("policies", Policy, ("policy_id", "as_of"))
LE_REPORTS = Kind("le_reports", LeReport, ("insured_id", "underwriter", "report_date"))
PREMIUMS = Kind("premiums", Premium, ("policy_id", "as_of"))
DEATHS = Kind("deaths", Death, ("insured_id", "source", "reported_date"))
EQUAL_PAYMENTS = ("policy_id", "paid_date", "type", "cents")
TRANSACTIONS = Kind("transactions", Transaction, (*EQUAL_PAYMENTS, "reference", "occurrence"))
OVERRIDES = Kind("overrides", Override, ("policy_id", "as_of"))
ILLUSTRATIONS = Kind("illustrations", Illustration, ("policy_id", "as_of"))
LEDGERS = Kind("ledgers", LedgerYear, ("policy_id", "as_of"))
DISCOUNT_RATES = Kind("discount_rates", DiscountRate, ("as_of",))
CARRIERS = Kind("carriers", CarrierRating, ("carrier", "as_of"))

OF_THE_MARKET = (DISCOUNT_RATES, CARRIERS)
"""They are of no one policy or life."""

KINDS = (
    *(INSUREDS, POLICIES, LE_REPORTS, PREMIUMS, ILLUSTRATIONS, LEDGERS, TRANSACTIONS, OVERRIDES),
    *(*OF_THE_MARKET, DEATHS),
)
"""In the order in which they load."""
DERIVED = Kind("derived_schedules", DerivedSchedule, ("policy_id", "as_of"))
"""No file has these, but they are stored and versioned as if one did."""
STORED_KINDS = (*KINDS, DERIVED)
TAPES = "tapes"
"""The folder for files with several kinds in one row."""
