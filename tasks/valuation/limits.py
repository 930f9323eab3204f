"""How the face is spread over lives, carriers and underwriters, and the limits that the fund sets on it."""

import numpy as np
import polars as pl

from lifeval.schemas.months import month_end_expr, month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.carriers import CARRIER_NAME, rating_in
from lifeval.tasks.support.warnings import FundWarning, Warnings, warnings_for
from lifeval.tasks.valuation.model import Model

DIMENSIONS = ("life", "carrier", "underwriter")
LIMIT_CODES = {each: Code(f"{each}_over_limit") for each in (*DIMENSIONS, "le")}


def shares_of_face(model: Model) -> dict[str, pl.DataFrame]:
    """For each dimension: `name` and `share`, the largest first.

    A joint policy counts in full on each living insured. Among underwriters, a policy is split as its reports weigh.
    """
    rows, pairs, lives = model.rows("in_force"), model.insured_pairs, model.lives
    face = model.policies.benefits(rows, model.book.month, 1)[0]
    is_joint, weights = pairs[0] != pairs[1], lives.weights[:, pairs] * face / 2
    named = {
        "life": (model.book.lives["insured_id"][np.append(pairs[0], pairs[1, is_joint])], [*face, *face[is_joint]]),
        "carrier": (model.holdings[rows].select(CARRIER_NAME).to_series(), face),
        "underwriter": (model.book.reports["underwriter"][lives.members[:, pairs].ravel()], weights.ravel()),
    }
    return {
        dimension: pl.DataFrame({"name": names, "face": pl.Series(amounts, dtype=pl.Float64)})
        .drop_nulls()
        .group_by("name")
        .agg(share=(pl.sum("face") / (face.sum() or 1)).round(9))
        .sort(-pl.col("share"), "name")
        for dimension, (names, amounts) in named.items()
    }


def limit_warnings(model: Model) -> Warnings:
    limits, book = model.settings.limits, model.book
    allowed = {each: limit for each in DIMENSIONS if (limit := getattr(limits, f"{each}_share"))}
    shares = shares_of_face(model) if allowed else {}
    for dimension, limit in allowed.items():
        for name, share in shares[dimension].filter(pl.col("share") > limit).iter_rows():
            message = f"This {dimension} has {share:.1%} of the face, and the limit is {100 * limit:g}%."
            yield FundWarning(LIMIT_CODES[dimension], name, message)
    if limits.le_age_months:
        in_force = book.reports[model.reports_in_use]
        oldest = in_force.group_by("insured_id").agg(month=month_expr("report_date").min())
        yield warnings_for(
            oldest.filter(book.month - pl.col("month") > limits.le_age_months),
            Code.LE_OVER_LIMIT,
            "insured_id",
            pl.format(
                f"This life is valued on an LE report from {{}}, and the limit is {limits.le_age_months} months.",
                month_end_expr(pl.col("month")).dt.strftime("%Y-%m"),
            ),
        )
    if book.ratings.height:
        unrated = model.holdings.filter(rating_in(book.ratings).is_null(), status="in_force").drop_nulls("carrier")
        yield warnings_for(
            unrated.select(CARRIER_NAME), Code.CARRIER_NOT_RATED, "carrier", "No rating is on record under this name."
        )
