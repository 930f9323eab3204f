"""The five kinds of input file.

A column that may be missing from a file is typed `| None`. `expects` completes the sentence
"must be ..." in an error.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandera.polars as pa

from lifeval.schemas.columns import Model, columns_of

_EARLIEST, _LATEST = date(1880, 1, 1), date(2199, 12, 31)
_MAX_AMOUNT = 1e11


def _field(description: str, expects: str = "", *, blank: bool = True, **checks: object) -> Any:  # noqa: ANN401
    arguments: dict[str, Any] = checks
    return pa.Field(description=description, nullable=blank, metadata={"expects": expects}, **arguments)


def _date(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    expects = f"a date between {_EARLIEST.year} and {_LATEST.year}"
    return _field(description, expects, blank=blank, ge=_EARLIEST, le=_LATEST)


def _amount(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    return _field(description, "an amount from 0 to 100 billion", blank=blank, ge=0, le=_MAX_AMOUNT)


def _choice(description: str, *choices: str, blank: bool = True) -> Any:  # noqa: ANN401
    return _field(description, f"one of {', '.join(choices)}", blank=blank, isin=choices)


def _status() -> Any:  # noqa: ANN401
    return _choice("`retracted` withdraws it. Default `confirmed`.", "confirmed", "retracted")


class Insured(pa.DataFrameModel):
    """An insured life."""

    insured_id: str = _field("The life's identifier.", blank=False)
    birth_date: date = _date("Date of birth.", blank=False)
    sex: str = _choice("`M` or `F`.", "M", "F", blank=False)
    smoker: bool | None = _field("`true` or `false`. Default `false`.")
    first_name: str | None = _field("Given name.")
    last_name: str | None = _field("Family name.")
    ssn: str | None = _field(
        "Social security number, stored only as a keyed hash.",
        "nine digits, with or without hyphens",
        str_matches=r"^[0-9]{3}[- ]?[0-9]{2}[- ]?[0-9]{4}$",
    )
    impairment: str | None = _field("The main impairment, as free text.")


class Policy(pa.DataFrameModel):
    """A policy, or a change to one from a date on."""

    policy_id: str = _field("The policy's identifier.", blank=False)
    insured_id: str = _field("The insured.", blank=False)
    face_amount: float = _field(
        "The whole policy's face.", "an amount above 0, up to 100 billion", blank=False, gt=0, le=_MAX_AMOUNT
    )
    purchase_date: date = _date("When the fund bought it.", blank=False)
    as_of: date | None = _date("The row is a change from this date on.")
    insured2_id: str | None = _field("The other insured of a second-to-die policy.")
    carrier: str | None = _field("The insurer.")
    purchase_price: float | None = _amount("What the fund paid.")
    retained_benefit: float | None = _amount("The part of the benefit that the seller keeps.")
    share: float | None = _field(
        "The fund's part of the policy. Default 1.", "a fraction above 0, up to 1: 0.4 means 40%", gt=0, le=1
    )
    maturity_date: date | None = _date("When cover ends.")
    annual_premium: float | None = _amount("The premium a year after the schedule, or with none.")
    discount_rate: float | None = _field(
        "This policy's effective yearly rate.", "a fraction from 0 to below 1: 0.12 means 12%", ge=0, lt=1
    )
    surrender_value: float | None = _amount("The whole policy's cash surrender value.")
    closed_date: date | None = _date("When it left the fund.")
    closed_reason: str | None = _choice("Why it left.", "claim_paid", "lapsed", "sold", "surrendered", "void")
    closed_amount: float | None = _amount("What the fund received.")


class LeReport(pa.DataFrameModel):
    """An underwriter's opinion of one life."""

    insured_id: str = _field("The insured.", blank=False)
    underwriter: str = _field("Who wrote it.", blank=False)
    report_date: date = _date("When it was written.", blank=False)
    le_months: float | None = _field("The life expectancy.", "a number of months above 0", gt=0)
    multiplier: float | None = _field(
        "Mortality against the table. Used only without `le_months`.",
        "from 0.01 to below 100: 2.5 means 250%",
        ge=0.01,
        lt=100,
    )
    le_type: str | None = _choice("Which kind of LE it is. Default `mean`.", "mean", "median")
    received_date: date | None = _date("When the fund got it. Default `report_date`.")
    status: str | None = _status()


class Premium(pa.DataFrameModel):
    """One line of a premium schedule."""

    policy_id: str = _field("The policy.", blank=False)
    due_date: date = _date("When it is due.", blank=False)
    amount: float = _amount("The whole policy's premium.", blank=False)
    death_benefit: float | None = _amount("The whole policy's benefit from this month on.")
    as_of: date | None = _date("The schedule is a new illustration, known from this date.")
    status: str | None = _status()


class Death(pa.DataFrameModel):
    """A report of a death, or its retraction."""

    insured_id: str = _field("Who died.", blank=False)
    death_date: date = _date("When.", blank=False)
    reported_date: date | None = _date("When the fund was told.")
    status: str | None = _status()
    source: str | None = _field("Who told it.")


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
KINDS = (INSUREDS, POLICIES, LE_REPORTS, PREMIUMS, DEATHS)
