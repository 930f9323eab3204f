"""Revaluing some of a book's policies under a given adjustment."""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.pricing.policies import NO_LIFE
from lifeval.actuarial.pricing.portfolio import model_values
from lifeval.schemas.months import month_expr
from lifeval.tasks.records.book import Book
from lifeval.tasks.valuation.model import Model


def only(book: Book, policy_ids: pl.Series) -> Book:
    """The book with just these policies, and their lives and reports."""
    policies = book.policies.filter(pl.col("policy_id").is_in(policy_ids.implode()))
    insured = pl.col("insured_id").is_in(pl.concat([policies["insured_id"], policies["insured2_id"]]).implode())
    return replace(book, policies=policies, lives=book.lives.filter(insured), reports=book.reports.filter(insured))


def revalued(model: Model, adjustment: Adjustment) -> Floats:
    """Each holding's value before the floor, or its benefit if due. NaN if a living insured has no curve."""
    rows, policies = model.rows("in_force"), model.policies
    has_report, second_life = model.lives.has_report, policies.second_life[rows]
    priced = has_report[policies.life[rows]] & ((second_life == NO_LIFE) | has_report[second_life])
    amounts: Floats = model_values(model.lives.shaped(adjustment.shape), policies, rows[priced], [adjustment.alpha])[
        0
    ] + benefits_due(model)
    amounts[rows[~priced]] = np.nan
    return amounts


def benefits_due(model: Model) -> Floats:
    """For each holding, the benefit at the death if it has matured."""
    rows, amounts = model.rows("matured"), np.zeros(model.holdings.height)
    months = model.holdings[rows].select(month_expr("death_date")).to_series().to_numpy()
    amounts[rows] = model.policies.benefits(rows, months, 1)[0]
    return amounts
