"""A table's rows against its kind's pandera model."""

from datetime import date

import polars as pl
from pandera.errors import SchemaErrors

from lifeval.schemas.columns import checked
from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES
from lifeval.tasks.reading.tables import Table, left_as_they_were
from lifeval.tasks.support.problems import MAX_PROBLEMS, problems_in

_CHECKED_AT_ONCE = 2_000_000
_STAND_INS = {"insured_id": "", "face_amount": 1.0, "sex": "M"} | dict.fromkeys(
    ("purchase_date", "birth_date"), date(2000, 1, 1)
)
"""For required columns that the records will supply."""


def check_rows(table: Table) -> list[Problem]:
    """What pandera finds. A life that is named some other way gets its insured_id later."""
    kind, columns = table.kind, table.rows.columns
    absent = [name for name in _STAND_INS if name not in columns]
    if table.is_from_tape or (kind is not POLICIES and {"policy_id", "ssn", "last_name"}.intersection(columns)):
        is_named_otherwise = table.is_from_tape or kind is not INSUREDS or "policy_id" in columns
        absent += ["insured_id"] * is_named_otherwise
    stand_ins = {name: pl.lit(_STAND_INS[name]) for name in absent if name in kind.columns}
    for name in left_as_they_were(kind, table.rows) - stand_ins.keys():
        stand_ins[name] = pl.coalesce(name, pl.when(pl.col("as_of").is_not_null()).then(pl.lit(_STAND_INS[name])))
    problems: list[Problem] = []
    for rows in table.rows.iter_slices(_CHECKED_AT_ONCE):
        part = rows.with_columns(**stand_ins) if stand_ins else rows
        try:
            checked(kind.model, part)
        except SchemaErrors as errors:
            failures = errors.failure_cases.select("column", "index").drop_nulls().unique().sort("index")
            for (name,), failed in failures.group_by("column", maintain_order=True):
                expected = pl.lit(f"must be {kind.columns[name].metadata['expects']}")
                cause = pl.when(pl.col(name).is_null()).then(pl.lit("must not be blank")).otherwise(expected)
                problems += problems_in(part[failed["index"]], name, cause, table.place)
            if failures.is_empty():
                raise
        if len(problems) >= MAX_PROBLEMS:
            break
    return problems
