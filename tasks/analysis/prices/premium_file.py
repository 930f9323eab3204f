"""A quote's premium schedule, from a file."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandera.polars as pa
import polars as pl

from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.fields import amount_column, choice_column, column, date_column
from lifeval.schemas.inputs.kinds import Kind
from lifeval.schemas.months import month_expr
from lifeval.tasks.rates.files import read_rows
from lifeval.tasks.support.problems import problems_in


class _Row(pa.DataFrameModel):
    """A fund's premium file will do, if it holds one schedule."""

    amount: float = amount_column("The premium.", blank=False)
    due_date: date | None = date_column("When it is due.")
    month: float | None = column("Or in which month, from 1.", "a month from 1 to 1800", ge=1, le=1800)
    death_benefit: float | None = amount_column("The benefit from this month on.")
    policy_id: str | None = column("The same on every row.")
    as_of: date | None = date_column("The same on every row.")
    status: str | None = choice_column("Not retracted.", "confirmed")


def with_premium_file(policy: Policies, file: str) -> Policies:
    try:
        rows = read_rows(Path(), file, Kind("premiums", _Row, ()))
    except ValueError as error:
        raise InputError([Problem(str(error), column="--premiums")]) from None
    undated = rows.filter(pl.col("due_date").is_null() == pl.col("month").is_null())
    problems = problems_in(undated, "due_date", "each row needs either a due_date or a month", file)
    problems += problems_in(rows.filter(pl.col("month") % 1 != 0), "month", "must be a whole number", file)
    for name in ("policy_id", "as_of"):
        if rows[name].n_unique() > 1:
            problems.append(Problem("must be the same on every row: a quote takes one schedule", file, column=name))
    if problems:
        raise InputError(problems)
    due = pl.coalesce(month_expr("due_date"), pl.col("month").cast(pl.Int64) + policy.first_month - 1)
    rows = rows.with_columns(month=due).sort("month", "due_date", maintain_order=True)
    benefits = rows.drop_nulls("death_benefit")
    return replace(
        policy,
        premiums=Schedules.single(rows["month"].to_numpy(), rows["amount"].to_numpy()),
        death_benefits=Schedules.single(benefits["month"].to_numpy(), benefits["death_benefit"].to_numpy()),
        last_scheduled_month=np.array([rows["month"][-1]]),
    )
