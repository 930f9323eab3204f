"""An illustration's loan stands for the policy's, unless a row gives a later balance. So it comes off once."""

from datetime import date

import polars as pl

from lifeval.schemas.inputs.kinds import ILLUSTRATIONS
from lifeval.tasks.records.derived import KEY, monthiversaries_by
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.policy_rows import CLOSING, IS_CHANGE
from lifeval.tasks.records.series import FlatSeries


def with_illustrated_loans(
    policies: pl.DataFrame, supplied: pl.DataFrame, series: FlatSeries, inputs: Inputs
) -> pl.DataFrame:
    """The policies' rows, and one more for each illustration of a policy that has had a loan."""
    terms = inputs.standing(ILLUSTRATIONS)
    if not terms["loan"].count():
        return policies
    owing = pl.concat(
        [terms.filter(pl.col("loan") > 0)["policy_id"], policies.filter(pl.col("loan_balance") > 0)["policy_id"]]
    )
    terms = terms.filter(pl.col("status").ne_missing("retracted"), pl.col("policy_id").is_in(owing.implode()))
    if terms.is_empty():
        return policies
    first_due = pl.col("policy_date").dt.offset_by(pl.format("{}mo", monthiversaries_by(pl.col("value_date"))))
    loans = (
        pl.concat([terms, _under_supplied_benefits(terms, supplied, series)], how="diagonal")
        .sort(KEY, maintain_order=True)
        .join(policies.filter(~IS_CHANGE).select("policy_id", first="as_of"), on="policy_id", maintain_order="left")
        .select(
            "policy_id",
            "value_date",
            "loan",
            "is_net",
            as_of=pl.max_horizontal("as_of", "first"),
            rate="loan_rate",
            first_due=first_due,
        )
        .unique(KEY, keep="last", maintain_order=True)
    )
    new = _beside(
        loans.select(KEY).join(policies, on=KEY, how="anti", nulls_equal=True, maintain_order="left"), policies
    )
    rows = _beside(pl.concat([policies, new.drop(CLOSING)], how="diagonal").sort(KEY), loans)
    is_newer = pl.col("loan").is_not_null() & (pl.col("loan_date") <= pl.col("value_date")).fill_null(True)
    own_rate = pl.col("loan_rate")
    rate_set = pl.when(IS_CHANGE, own_rate.ne_missing(own_rate.shift())).then("as_of").forward_fill().over("policy_id")
    return rows.with_columns(
        loan_balance=pl.when("is_net").then(0.0).when(is_newer).then("loan").otherwise("loan_balance"),
        loan_date=pl.when(is_newer).then("first_due").otherwise("loan_date"),
        loan_rate=pl.when(is_newer, (rate_set <= pl.col("value_date")).fill_null(True))
        .then("rate")
        .otherwise(own_rate),
    ).select(policies.columns)


def _under_supplied_benefits(terms: pl.DataFrame, supplied: pl.DataFrame, series: FlatSeries) -> pl.DataFrame:
    """A supplied benefit is gross, unless it is nearer the illustration's net one, as `premiums --csv` writes."""
    starts = series.index.select("start", death_benefits="series_id")
    rows = supplied.select(*KEY, "death_benefits").join(starts, on="death_benefits", maintain_order="left")
    rows = _beside(rows.select(*KEY, benefit=pl.Series(series.amount[rows["start"].to_numpy()])), terms)
    added = (
        pl.when(option="B").then(pl.col("account_value").clip(0)).when(option="C").then("premiums_paid").otherwise(0)
    )
    is_net = pl.col("benefit") < pl.col("face_amount") + added - pl.col("loan") / 2
    return rows.filter(pl.col("loan") > 0).with_columns(is_net=is_net)


def _beside(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Each row with the columns of its policy's last other one by then. Both are in the order of their keys."""
    since = pl.col("as_of").fill_null(date.min).alias("since")
    earlier = others.with_columns(since).drop("as_of")
    return rows.with_columns(since).join_asof(earlier, on="since", by="policy_id", check_sortedness=False).drop("since")
