"""The demo's estimates of α beside the values that its deaths were drawn with."""

import polars as pl

from lifeval import sql
from lifeval.schemas.months import month_end
from lifeval.tasks.demo.fund import Demo
from lifeval.tasks.warehouse.published import open_published

_WHOLE_FUND = "whole fund"


def alphas_beside_truth(demo: Demo) -> pl.DataFrame:
    with open_published(demo.fund) as reporting:
        estimates = reporting.frame(sql.query("alphas"), month_end(demo.month), _WHOLE_FUND)
    truth = pl.col("underwriter").replace_strict({_WHOLE_FUND: demo.true_alpha, **demo.true_alphas}, default=None)
    return estimates.with_columns(true_alpha=truth).drop_nulls()
