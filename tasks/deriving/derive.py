"""Deriving the schedules that are missing or out of date, and adding them to the inputs as a load."""

import json
from collections import defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.universal_life.filling import is_filled
from lifeval.actuarial.universal_life.findings import Caution
from lifeval.actuarial.universal_life.premiums import MinimumPremiums, minimum_premiums
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import DERIVED, ILLUSTRATIONS
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.deriving.refusals import faults_in_rows, refusals
from lifeval.tasks.deriving.schedules import Derivation, as_schedules, in_batches
from lifeval.tasks.deriving.weights import weights_of
from lifeval.tasks.records.derived import KEY
from lifeval.tasks.records.inputs import Inputs, statement_schema, value_columns
from lifeval.tasks.records.standing import Records
from lifeval.tasks.valuation.assumptions import Assumptions

_SOURCE = "the illustration"
"""It stands where a load has its file."""


def with_schedules_derived(
    inputs: Inputs, records: Records, assumptions: Assumptions
) -> tuple[Inputs, Records, list[pl.DataFrame]]:
    """Also the new series, to be stored. Raises InputError with every refusal."""
    if inputs.statements[ILLUSTRATIONS.name].is_empty():
        return inputs, records, []
    cases = Cases.of(inputs, records, assumptions)
    if not cases:
        return inputs, records, []
    rows = cases.rows.select("case", *KEY, made_from=cases.made_from())
    due = rows.join(
        inputs.standing(DERIVED), on=[*KEY, "made_from"], how="anti", nulls_equal=True, maintain_order="left"
    )
    if due.is_empty():
        return inputs, records, []
    derived = derive(cases.only(due["case"]))
    series = derived.series.filter(pl.col("series_id").is_first_distinct())
    series = series.join(inputs.series, on="series_id", how="anti", maintain_order="left")
    load_id, schema = inputs.last_load_id + 1, statement_schema(DERIVED)
    statements = derived.schedules.with_columns(
        due["made_from"],
        load_id=load_id,
        source_row=pl.int_range(1, pl.len() + 1),
        applied=pl.lit(value_columns(DERIVED)),
    ).select(pl.col(name).cast(dtype) for name, dtype in schema.items())
    inputs = replace(
        inputs.with_load(DERIVED.name, statements, path=_SOURCE), series=pl.concat([inputs.series, series])
    )
    stored = series.with_columns(source_rows=pl.lit([], pl.List(pl.Int32)))
    return inputs, Records.of(inputs, records.series.plus(series)), [stored]


def derive(cases: Cases) -> Derivation:
    """With every column of a derived schedule but `made_from`. Raises InputError with every refusal."""
    problems: list[Problem] = []
    parts = []
    for batch in in_batches(cases):
        if faults := faults_in_rows(batch):
            problems += faults
            continue
        least = minimum_premiums(batch.illustrations, batch.charges, weights_of(batch), batch.rules)
        problems += refusals(batch, least.findings)
        if not problems:
            part = as_schedules(batch, least.premium, least.death_benefit)
            parts.append(replace(part, schedules=part.schedules.hstack(_facts(batch, least))))
    if problems:
        raise InputError(problems)
    return Derivation.joined(parts)


def _facts(cases: Cases, least: MinimumPremiums) -> pl.DataFrame:
    cautions = defaultdict(list)
    for each in least.findings:
        if each.cause is not Caution.ZERO_BUFFER:
            cautions[each.policy].append([each.cause, each.policy_year, each.amount and round(each.amount, 2)])
    everyone = np.arange(len(cases))
    flags = (is_filled(cases.charges.status).T + ord("0")).astype(np.uint8)
    return pl.DataFrame(
        {
            "first_due": cases.due_dates(everyone, 0 * everyone),
            "months_done": cases.illustrations.months_done,
            "leave_month": least.leave_month,
            "filled_years": [each.tobytes().decode().rstrip("0") or None for each in flags],
            "cautions": [json.dumps(cautions[each]) if each in cautions else None for each in range(len(cases))],
        },
        schema_overrides={"filled_years": pl.String, "cautions": pl.String},
    )
