"""What describes the policies in force, one by one and on average."""

from typing import Any

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.schemas.columns import conformed
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.valuation import PolicyValue
from lifeval.tasks.records.carriers import rating_in
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.terms import SURRENDER_VALUE, funds_rate
from lifeval.tasks.valuation.warnings import STALE_AFTER_MONTHS

_DAYS_A_YEAR = 365.25


def described(model: Model, policy_values: pl.DataFrame, long_overdue: pl.Series) -> pl.DataFrame:
    """With the rest of the columns of `PolicyValue`. The `long_overdue` insureds may have reports that state no LE."""
    rows, pairs, reports = model.rows("in_force"), model.insured_pairs, model.book.reports
    age = model.book.month - month_expr("report_date")
    is_past = (age > pl.coalesce("le_months", "median_le_months")).fill_null(False)
    ages, are_past = reports.select(age, past=is_past | pl.col("insured_id").is_in(long_overdue.implode()))
    members = model.lives.members[:, pairs]
    facts = np.zeros((2, model.holdings.height), dtype=np.int64)
    facts[:, rows] = [each.to_numpy()[members].max(axis=(0, 1)) for each in (ages, are_past)]
    oldest, is_outlived = pl.Series(facts[0]), pl.Series(facts[1] > 0)
    in_force = pl.when(status="in_force")
    more = model.holdings.select(
        rating=rating_in(model.book.ratings),
        discount_rate=in_force.then(pl.Series(model.policies.discount_rate)),
        surrender_value=in_force.then(SURRENDER_VALUE),
        le_age_months=in_force.then(oldest),
        le_status=pl.when(is_outlived).then(pl.lit("outlived")).when(oldest > STALE_AFTER_MONTHS).then(pl.lit("old")),
    )
    return conformed(PolicyValue, policy_values.with_columns(more))


def averages(model: Model, policy_values: pl.DataFrame, premiums_due: pl.DataFrame) -> dict[str, Any]:
    """Columns of `PortfolioValue`."""
    held = policy_values[model.rows("in_force")]
    face = held["face_amount"].cast(pl.Float64).to_numpy()
    figures: dict[str, Any] = {"discount_rate": funds_rate(model.book, model.settings.valuation)}
    if not face.any():
        return figures
    rates = held["discount_rate"].to_numpy()

    def by_face(values: Floats) -> float:
        return float(np.average(values, weights=face))

    return figures | {
        # Any more digits would give away a small fund's birth dates.
        "average_age": round(by_face(_ages(model, model.insured_pairs).mean(axis=0)), 1),
        "average_le_months": by_face(held["le_months"].to_numpy()),
        "average_discount_rate": rates[0] + by_face(rates - rates[0]),
        "premiums_to_face": float(premiums_due["due_next_12_months"].sum()) / face.sum(),
        "average_face": float(held["face_amount"].sum()) / len(face),
        "largest_face": face.max(),
    }


def _ages(model: Model, lives: Ints) -> Floats:
    days = (model.book.valuation_date - model.book.lives["birth_date"]).dt.total_days().to_numpy()
    return np.asarray(days[lives] / _DAYS_A_YEAR)
