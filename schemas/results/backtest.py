"""The results of a back-test."""

from datetime import date, datetime

import pandera.polars as pa

from lifeval.schemas.results.fields import Money, about


class OfBacktest(pa.DataFrameModel):
    backtest_run_id: int = about("Back-tests are numbered from 1, over the whole fund.")


class BacktestRun(OfBacktest):
    """One row a back-test: how it was made, and its verdict."""

    horizon_months: int = about("How far ahead each forecast was followed.")
    origins: int = about("How many dates were forecast from.")
    best_method: str = about("The one with the highest log score. Null if the deaths are too few to tell.", null=True)
    software_version: str = about("The version of lifeval.")
    created_at: datetime = about("When it was made, in UTC.")


class Forecast(OfBacktest):
    """What a method expected of the lives in force at an origin, from what was known then, against what happened."""

    origin_date: date = about("The month end forecast from.")
    horizon_months: int = about("How far ahead.")
    method: str = about("none, haircut, mle, bayes or fitted, as each would have been applied.")
    lives: int = about("Those in force at the origin that began the next month alive and in the study.")
    actual_deaths: int = about("Of those lives, within the horizon.")
    expected_deaths: float = about("Of the months that each began alive and in the study.")
    ae_ratio: float = about("Actual over expected deaths.", null=True)
    ae_lower: float = about("Lower end of its 95% interval, taking deaths as Poisson.", null=True)
    ae_upper: float = about("Upper end of that interval.", null=True)
    actual_amount: Money = about("actual_deaths, weighted by the face held at the origin.")
    expected_amount: Money = about("expected_deaths, weighted in the same way.")
    ae_amount_ratio: float = about("Actual over expected amount.", null=True)
    ae_amount_lower: float = about("Lower end of its approximate 95% interval.", null=True)
    ae_amount_upper: float = about("Upper end of that interval.", null=True)
    log_score: float = about("The logarithm of the chance that the forecast gave to what happened. Higher is better.")


class MethodRecord(OfBacktest):
    """Each method over all the origins of a back-test."""

    method: str = about("none, haircut, mle, bayes or fitted.")
    actual_deaths: int = about("A death counts once for each horizon that it falls in.")
    expected_deaths: float = about("Likewise.")
    ae_ratio: float = about("Actual over expected deaths.", null=True)
    log_score: float = about("The sum over the origins.")
    is_beaten: bool = about("Whether the best score is above it by more than chance explains.")
    mean_jump: float = about(
        "The mean monthly move in its value over value_unadjusted, up or down: 0.01 is 1%. It is what the adjustment "
        "adds to the value's movement, over the snapshots stored and the policies held through each month.",
        null=True,
    )
    largest_jump: float = about("The largest such move.", null=True)


class Sale(OfBacktest):
    """One row for each sale that has a price, whole or in part, against what it was carried at."""

    policy_id: str = about("The policy.")
    sale_date: date = about("When it was sold.")
    price: Money = about("What the fund received.")
    carried_date: date = about("The last snapshot before the month of the sale. Null if there is none.", null=True)
    carrying_value: Money = about("Its value then, for the part sold.", null=True)
    price_ratio: float = about("The price over that.", null=True)
