"""The change from one month's snapshot to the next."""

import pandera.polars as pa

from lifeval.schemas.columns import Model
from lifeval.schemas.results.valuation import Money, about

LINES = (
    "corrections",
    "premiums_and_fees",
    "unwind",
    "expected_deaths",
    "actual_deaths",
    "claims_collected",
    "sales_and_lapses",
    "le_updates",
    "schedule_changes",
    "assumption_changes",
    "credibility_adjustment",
    "purchases",
    "zero_floor",
)
"""In the order in which they are measured."""


class Opening(pa.DataFrameModel):
    opening_version: int = about("The version of the month before that the change is measured from.")


class RollForward(Opening):
    """The change in value plus receivable since the month before, one row for each policy and cause."""

    policy_id: str = about("The policy.")
    line: str = about(f"The cause. In the order measured: {', '.join(LINES)}.")
    amount: Money = about("A policy's lines sum to its closing less its opening. Lines of zero are left out.")


class FairValueRollForward(Opening):
    """The month's change in value, without receivables, as accounts show it. The lines sum to closing."""

    opening: Money = about("Value at the end of the month before.")
    purchases: Money = about("The cost of policies bought.")
    maturities: Money = about("Less the benefits that fell due.")
    disposals: Money = about("Less the proceeds of policies sold, surrendered or lapsed.")
    realised_gains: Money = about("Benefits and proceeds, less the purchase price of those policies.")
    unrealised_gains: Money = about("The change in value over cost, with its reversal for policies that left.")
    closing: Money = about("Value at the month's end.")
    premiums_and_fees: Money = about("Due in the month. They are an expense, and no part of the sum.")


ROLL_FORWARDS: dict[str, Model] = {"roll_forward": RollForward, "fair_value_roll_forward": FairValueRollForward}
ROLL_FORWARD_KEYS: dict[str, tuple[str, ...]] = {"roll_forward": ("policy_id", "line"), "fair_value_roll_forward": ()}
