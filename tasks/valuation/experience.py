"""The rows of the `experience` view."""

import polars as pl

from lifeval.actuarial.ratios import ae_interval
from lifeval.schemas.columns import conformed
from lifeval.schemas.results import Experience
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.study import Study


def experience_table(model: Model, study: Study) -> pl.DataFrame:
    exposure = study.exposure
    amount = study.windows["amount"].to_numpy()[exposure.life]
    totals = pl.DataFrame(
        {
            "basis": "original",
            "includes_unreported": False,
            "dimension": "all",
            "bucket": "all",
            "actual_deaths": float(exposure.deaths),
            "expected_deaths": exposure.expected_deaths.sum(),
            "actual_amount": (amount * exposure.died).sum(),
            "expected_amount": (amount * exposure.expected_deaths).sum(),
            "unit": (amount**2 * exposure.expected_deaths).sum(),
        }
    ).with_columns(pl.col("unit") / pl.col("expected_amount"))
    for prefix, measure, unit in (("ae", "deaths", 1.0), ("ae_amount", "amount", totals["unit"].to_numpy())):
        actual, expected = totals[f"actual_{measure}"], totals[f"expected_{measure}"]
        lower, upper = ae_interval(actual.to_numpy(), expected.to_numpy(), unit)
        totals = totals.with_columns(
            (actual / expected).alias(f"{prefix}_ratio"),
            pl.Series(f"{prefix}_lower", lower),
            pl.Series(f"{prefix}_upper", upper),
        )
    return conformed(Experience, totals.fill_nan(None))
