"""Which policies the fund still holds, by all that is on record."""

from datetime import date

import polars as pl

from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.records.trades import REINSTATED


def still_held(policies: pl.DataFrame, deaths: pl.DataFrame) -> pl.Series:
    """Those that no row has closed, and on which no claim is due. The frames are as `Records` has them."""
    dead = known_deaths(deaths, date.max)["insured_id"].implode()
    first, second = (pl.col(name).is_in(dead) for name in ("insured_id", "insured2_id"))
    is_due = pl.when(joint_type="first_to_die").then(first | second).otherwise(first & second.fill_null(True))
    rows = policies.with_columns(pl.col("closed_reason").forward_fill().over("policy_id"))
    is_open = (pl.col("closed_reason") == REINSTATED).fill_null(True)
    return rows.unique("policy_id", keep="last").filter(is_open, ~is_due.fill_null(False))["policy_id"]
