"""The demo's estimates of α beside the values that its deaths were drawn with."""

from contextlib import closing

import polars as pl

from lifeval import sql
from lifeval.schemas.months import month_end
from lifeval.tasks.demo import Demo
from lifeval.tasks.warehouse.database import Database

_WHOLE_FUND = "whole fund"


def alphas_beside_truth(demo: Demo) -> pl.DataFrame:
    with closing(Database(demo.fund.reporting, read_only=True)) as reporting:
        estimates = reporting.frame(sql.query("alphas"), month_end(demo.month), _WHOLE_FUND)
    truth = pl.col("underwriter").replace_strict({_WHOLE_FUND: demo.true_alpha, **demo.true_alphas}, default=None)
    return estimates.with_columns(true_alpha=truth).drop_nulls()


def comparison_lines(alphas: pl.DataFrame) -> list[str]:
    return [
        f"{'':<16}{'true α':>8}{'estimate':>10}   95% interval",
        *(
            f"{name:<16}{true:>8.2f}{alpha:>10.2f}   {lower:.2f} to {upper:.2f}"
            for name, alpha, lower, upper, true in alphas.iter_rows()
        ),
    ]
