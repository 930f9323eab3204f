"""A carrier's illustration, its yearly ledger, and the schedule that is derived from the two."""

from datetime import date
from typing import Any

import pandera.polars as pa

from lifeval.schemas.inputs.fields import MAX_AMOUNT, amount_column, choice_column, column, date_column, status_column


def _fraction(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    return column(description, "a fraction from 0 to below 1: 0.04 means 4%", blank=blank, ge=0, lt=1)


def _years(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    return column(description, "a whole number from 0 to 150", blank=blank, isin=[float(each) for each in range(151)])


def _signed(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    return column(description, "an amount up to 100 billion", blank=blank, ge=-MAX_AMOUNT, le=MAX_AMOUNT)


def _per_thousand(description: str) -> Any:  # noqa: ANN401
    return column(description, "a number from 0 to 100", ge=0, le=100)


class Illustration(pa.DataFrameModel):
    """The terms of a universal life policy, on the carrier's current charges. Amounts are for the whole policy."""

    policy_id: str = column("The policy.", blank=False)
    policy_date: date = date_column("It fixes the monthiversaries and the policy years.", blank=False)
    issue_age: float = _years("The carrier's age on the policy date.", blank=False)
    value_date: date = date_column("The day at whose end the account had its value.", blank=False)
    account_value: float = _signed("Gross of any loan.", blank=False)
    face_amount: float = amount_column("The specified amount.", blank=False)
    charges_end_age: float = _years("Charges and premiums stop at this age.", blank=False)
    crediting_rate: float = _fraction("The effective yearly rate on the account.", blank=False)
    premium_load: float = _fraction("The part of each premium that the carrier keeps.", blank=False)
    illustrated_mode: str = choice_column("Months between the ledger's premiums.", "1", "3", "6", "12", blank=False)
    lapse_basis: str = choice_column("The value on which the policy lapses.", "account", "surrender", blank=False)
    as_of: date | None = date_column("The illustration is known from this date.")
    surrender_charge: float | None = amount_column("On the value date. Required on the surrender basis.")
    option: str | None = choice_column("The benefit option. Default A.", "A", "B", "C")
    monthly_fee: float | None = amount_column("Default 0.")
    unit_charge: float | None = _per_thousand("Monthly, per 1,000 of face. Default 0.")
    nar_rate: float | None = _fraction("It discounts the benefit in the amount at risk. Default 0.")
    loan: float | None = amount_column("On the value date.")
    loan_rate: float | None = _fraction("The yearly rate charged on the loan.")
    loan_credit: float | None = _fraction("The yearly rate credited on its collateral.")
    premiums_paid: float | None = amount_column("Since issue. Required for option C and for a guarantee.")
    guarantee_premium: float | None = amount_column("The monthly premium of a cumulative guarantee.")
    guarantee_last_year: float | None = _years("The guarantee's last policy year.")
    forgiven: bool | None = column("Whether charges that the account cannot meet are forgiven. Default `false`.")
    coi_factor: float | None = column(
        "A rise that the ledger omits.", "a factor from 1 to 10: 1.25 is a rise of 25%", ge=1, le=10
    )
    coi_factor_from: date | None = date_column("It applies from this date. Default: at once.")
    status: str | None = status_column()


class LedgerYear(pa.DataFrameModel):
    """One policy year of an illustration. Values are at the year's end."""

    policy_id: str = column("The policy.", blank=False)
    policy_year: float = _years("From 1, at the policy date.", blank=False)
    premium: float = _signed("The year's. In the first row, only what remains to be paid.", blank=False)
    account_value: float = _signed("Gross of any loan.", blank=False)
    death_benefit: float = amount_column("Gross of any loan.", blank=False)
    as_of: date | None = date_column("That of its illustration.")
    surrender_value: float | None = _signed("Net of any loan.")
    loan: float | None = amount_column("The balance.")
    surrender_charge: float | None = amount_column("The charge.")
    premium_load: float | None = _fraction("From this year on.")
    monthly_fee: float | None = amount_column("From this year on.")
    unit_charge: float | None = _per_thousand("From this year on.")
    withdrawal: float | None = _signed("Any but 0 is refused.")


class DerivedSchedule(pa.DataFrameModel):
    """The minimum premiums of an illustration."""

    policy_id: str = column("The policy.", blank=False)
    as_of: date | None = date_column("That of the illustration.")
    premiums: str = column("Its series of premiums.")
    death_benefits: str = column("Its series of benefits, gross of the loan.")
    made_from: str = column("A hash of all that it rests on. It is derived again when that changes.")
    first_due: date = date_column("The first monthiversary after the value date.")
    months_done: int = column("The monthiversaries before that one.")
    leave_month: int = column("The months from issue after which the account is paid for, and not the guarantee.")
    filled_years: str | None = column(
        "For each policy year from the first, 1 if its rate was filled. Null if none was."
    )
    cautions: str | None = column("As JSON, the cause, year and amount of each thing that deserves a look.")
