"""The demo's estimates beside the truth that its deaths were drawn from."""

import numpy as np
import polars as pl

from lifeval import sql
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports
from lifeval.actuarial.pricing.portfolio import model_values
from lifeval.schemas.months import month_end, month_name
from lifeval.tasks.demo.fund import Demo
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.warehouse.opening import reading
from lifeval.tasks.warehouse.published import open_published

_WHOLE_FUND = "whole fund"


def alphas_beside_truth(demo: Demo) -> pl.DataFrame:
    with open_published(demo.fund) as reporting:
        estimates = reporting.frame(sql.query("alphas"), month_end(demo.month), _WHOLE_FUND)
    truth = pl.col("underwriter").replace_strict({_WHOLE_FUND: demo.true_alpha, **demo.true_alphas}, default=None)
    return estimates.with_columns(true_alpha=truth).drop_nulls()


def true_value(demo: Demo) -> float:
    """Of the policies in force at its last month, on the curves that the deaths were drawn from."""
    with reading(demo.fund) as warehouse:
        model = Archive(warehouse).model(find_snapshot(warehouse, month_name(demo.month)))
    truth = model.book.lives.select("insured_id").join(demo.lives.frame, on="insured_id", maintain_order="left")
    table, age, start, multiplier = (truth[name].to_numpy() for name in ("table", "age", "start_month", "multiplier"))
    reports = Reports.one_each(start, demo.lives.basis.baselines(table, age, start), HazardFit(multiplier))
    lives = reports.in_force(np.full(truth.height, demo.month + 1))
    return round(float(model_values(lives, model.policies, model.rows("in_force"), [1.0]).clip(0).sum()), 2)
