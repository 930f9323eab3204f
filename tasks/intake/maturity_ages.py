"""A policy's maturity age into a date."""

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.problems import problems_in

_MATURITY_AGES = (50, 130)
_ID_COLUMNS = ("insured_id", "insured2_id")


def with_maturity_dates(table: Table, inputs: Inputs) -> list[Problem]:
    """Where a row has no maturity date, it is the birthday on which the younger insured reaches the maturity age."""
    rows, age, insureds = table.rows, pl.col("maturity_age"), inputs.standing(INSUREDS)
    policies = inputs.standing(POLICIES).drop_nulls("insured_id").unique("policy_id", keep="first")
    is_sound = age.is_between(*_MATURITY_AGES) & (age == age.floor())
    if "insured_id" in rows.columns and not rows["insured_id"].has_nulls():
        ids = [rows[column] for column in _ID_COLUMNS if column in rows.columns]
    else:
        on_record = rows.select("policy_id").join(policies, on="policy_id", how="left", maintain_order="left")
        ids = [on_record[each].fill_null(rows.get_column(each, default=on_record[each])) for each in _ID_COLUMNS]
    births = [
        each.replace_strict(insureds["insured_id"], insureds["birth_date"], default=None, return_dtype=pl.Date)
        for each in ids
    ]
    reached = pl.max_horizontal(births).dt.offset_by(pl.format("{}y", pl.when(is_sound).then(age).cast(pl.Int64)))
    table.rows = rows.with_columns(maturity_date=pl.coalesce(*({"maturity_date"} & {*rows.columns}), reached))
    cause = "must be a whole age from {} to {}".format(*_MATURITY_AGES)
    return problems_in(rows.filter(~is_sound), "maturity_age", cause, table.place)
