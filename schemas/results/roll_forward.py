"""The change from one month's snapshot to the next."""

from datetime import date

import pandera.polars as pa

from lifeval.schemas.columns import Model
from lifeval.schemas.results.fields import Money, about, premiums_basis_column

LINES = (
    "corrections",
    "premiums_and_fees",
    "premium_differences",
    "unwind",
    "expected_deaths",
    "actual_deaths",
    "claims_collected",
    "claim_differences",
    "claim_allowances",
    "sales_and_lapses",
    "le_updates",
    "schedule_changes",
    "assumption_changes",
    "credibility_adjustment",
    "purchases",
    "reinstatements",
    "zero_floor",
    "overrides",
)
"""In the order in which they are measured."""


class Opening(pa.DataFrameModel):
    opening_version: int = about("The version of the month before that the change is measured from.")


class RollForward(Opening):
    """The change in value plus receivable since the month before, one row for each policy and cause."""

    policy_id: str = about("The policy.")
    line: str = about(f"The cause. In the order measured: {', '.join(LINES)}.")
    amount: Money = about("A policy's lines sum to its closing less its opening. Lines of zero are left out.")


class FairValue(pa.DataFrameModel):
    opening: Money = about("Value at the end of the month before.")
    purchases: Money = about("The cost of policies bought.")
    maturities: Money = about(
        "Less the claims that fell due, with any later change in what they are expected to bring."
    )
    disposals: Money = about("Less the proceeds of policies, or parts, that were sold, surrendered or rescinded.")
    realised_gains: Money = about("Claims and proceeds, less the cost of what left.")
    unrealised_gains: Money = about("The change in value over cost, with its reversal for what left.")
    closing: Money = about("Value at the end.")
    premiums_and_fees: Money = about("They are an expense, and no part of the sum.")
    premiums_basis: str = premiums_basis_column()
    interest: Money = about("Received on claims. It is income, and no part of the sum.", null=True)
    unrealised_gains_on_held: Money = about(
        "The part of unrealised_gains on policies still in force at the end.", null=True
    )


class FairValueRollForward(FairValue, Opening):
    """The month's change in value, without receivables, as accounts show it. The lines sum to closing."""


class FairValueByPolicy(Opening):
    """The flows of fair_value_roll_forward, one row for each policy that has any."""

    policy_id: str = about("The policy.")
    purchases: Money = about("Its cost.")
    maturities: Money = about("Less its claim.")
    disposals: Money = about("Less its proceeds.")
    realised_gains: Money = about("The claim and proceeds, less the cost of what left.")


class Quarter(pa.DataFrameModel):
    opening_date: date = about("The valuation that the change is measured from.")
    months: int = about("Three, unless the quarter is under way or lacks a snapshot.")


class FairValueByQuarter(FairValue, Quarter):
    """fair_value_roll_forward by calendar quarter, dated at the last month that it covers."""


ROLL_FORWARDS: dict[str, Model] = {
    "roll_forward": RollForward,
    "fair_value_roll_forward": FairValueRollForward,
    "fair_value_by_policy": FairValueByPolicy,
}
ROLL_FORWARD_KEYS: dict[str, tuple[str, ...]] = {
    "roll_forward": ("policy_id", "line"),
    "fair_value_roll_forward": (),
    "fair_value_by_policy": ("policy_id",),
}
