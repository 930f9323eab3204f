"""The tables that set the value beside the market, and the policies beside the fund's other choices."""

from datetime import date

import pandera.polars as pa

from lifeval.schemas.results.fields import Money, PolicyKey, about


class Calibration(pa.DataFrameModel):
    """The rate that the last twelve months' trades imply, one row for each month and side that has any.

    Each trade is valued at the end of its month, on what was known then, under this snapshot's adjustment.
    """

    side: str = about("purchases or sales.")
    trades: int = about("How many are counted. A policy's trades on one side in one month are one.")
    trades_left_out: int = about("Those with no price, or whose policy could not be valued then.")
    price: Money = about("The total of those counted.")
    implied_rate: float = about("The one effective yearly rate at which they were worth that.", null=True)
    spread: float = about("The standard deviation of their own implied rates. Null for one trade.", null=True)
    lowest_rate: float = about("The lowest of their own.", null=True)
    highest_rate: float = about("The highest.", null=True)
    rate_in_use: float = about(
        "The one rate that would give the policies above zero their present total value.", null=True
    )


class CalibrationTrade(PolicyKey):
    """One row for each month and trade of the last twelve that has a price."""

    side: str = about("purchases or sales.")
    trade_date: date = about("Its day.")
    price: Money = about("What was paid.")
    implied_rate: float = about("The rate at which it was worth that. Null if none, or it was left out.", null=True)
    gain_on_purchase: Money = about(
        "If bought in the month valued: the value of what was bought, less its price.", null=True
    )


class Watched(PolicyKey):
    """The policies in force to look at, one row for each month and policy."""

    rank: int = about("From 1, for the most at stake.")
    reasons: str = about("Any of below_surrender_value, worth_nothing, outlived_le and old_le, with commas between.")
    at_stake: Money = about(
        "What keeping the policy is expected to lose, against surrendering or lapsing it; or the value that rests on "
        "the LE, if that is a reason and is more."
    )
    value: Money = about("As in policy_values.")
    value_if_kept: Money = about("Its model_value, or its override.")
    surrender_value: Money = about("The fund's share.", null=True)
    le_age_months: int = about("As in policy_values.", null=True)


class FaceByRating(pa.DataFrameModel):
    """The policies in force, one row for each month and rating of their carriers."""

    rating: str = about("Null where the carrier has none, or is not stated.", null=True)
    policies: int = about("How many.")
    face_amount: Money = about("Their face.")
    value: Money = about("Their value.")
    share_of_face: float = about("Of the fund's.", null=True)
