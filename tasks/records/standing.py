"""The fund as its inputs now describe it, over all time, with the defaults filled in."""

from __future__ import annotations

from dataclasses import dataclass

import polars as pl

from lifeval.schemas.inputs.kinds import (
    CARRIERS,
    DEATHS,
    DISCOUNT_RATES,
    INSUREDS,
    LE_REPORTS,
    OVERRIDES,
    PREMIUMS,
    Kind,
)
from lifeval.schemas.months import month_expr
from lifeval.tasks.records.derived import with_derived
from lifeval.tasks.records.illustrated_loans import with_illustrated_loans
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.payments import payment_warnings, standing_payments
from lifeval.tasks.records.policy_rows import policy_rows
from lifeval.tasks.records.series import FlatSeries
from lifeval.tasks.records.unsettled_deaths import unsettled_death_warnings

PLACE = ("load_id", "file", "source_row")
"""The columns that say where a record came from."""

_NOT_RETRACTED = pl.col("status").ne_missing("retracted")


@dataclass(frozen=True)
class Records:
    """Each frame is in the order of its key. Void policies and retracted rows are gone."""

    last_load_id: int
    insureds: pl.DataFrame
    policies: pl.DataFrame
    """One row for each policy and as_of."""
    void_policies: pl.DataFrame
    reports: pl.DataFrame
    schedules: pl.DataFrame
    series: FlatSeries
    payments: pl.DataFrame
    overrides: pl.DataFrame
    discount_rates: pl.DataFrame
    ratings: pl.DataFrame
    deaths: pl.DataFrame
    """Reports and retractions alike: which of them stand depends on the date."""
    months_with_death_file: frozenset[int]
    lasting_warnings: pl.DataFrame
    """Warnings that last until a later row settles them: code, subject, message, and `since`, a date."""

    @classmethod
    def of(cls, inputs: Inputs, series: FlatSeries | None = None) -> Records:
        """Series are only ever added, so those of any later records will do."""

        def confirmed(kind: Kind) -> pl.DataFrame:
            return inputs.standing(kind).filter(_NOT_RETRACTED).drop("status")

        policies = policy_rows(inputs)
        is_void = pl.col("closed_reason").eq_missing("void").any().over("policy_id")
        void_policies, payments = policies.filter(is_void).select("policy_id").unique(), standing_payments(inputs)
        supplied = confirmed(PREMIUMS)
        series = series or FlatSeries.of(inputs.series)
        return cls(
            last_load_id=inputs.last_load_id,
            insureds=inputs.standing(INSUREDS).with_columns(pl.col("smoker").fill_null(False)),
            policies=with_illustrated_loans(policies.filter(~is_void), supplied, series, inputs),
            void_policies=void_policies,
            reports=confirmed(LE_REPORTS).with_columns(
                pl.col("le_type").fill_null("mean"), pl.col("received_date").fill_null(pl.col("report_date"))
            ),
            schedules=with_derived(supplied, inputs),
            series=series,
            payments=payments,
            overrides=confirmed(OVERRIDES),
            discount_rates=confirmed(DISCOUNT_RATES),
            ratings=confirmed(CARRIERS),
            deaths=death_rows(inputs),
            months_with_death_file=_months_with_death_file(inputs),
            lasting_warnings=pl.concat(
                [unsettled_death_warnings(inputs), payment_warnings(inputs, payments, void_policies)]
            ),
        )


def death_rows(inputs: Inputs) -> pl.DataFrame:
    """Without retractions that only dismiss a candidate for a held report: the life may have died on another day."""
    rows = inputs.standing(DEATHS).with_columns(pl.col("status").fill_null("confirmed"))
    held = inputs.held_deaths().filter(_NOT_RETRACTED)
    if held.is_empty():
        return rows
    death = ["insured_id", "death_date"]
    first_confirmed = pl.when(_NOT_RETRACTED).then("reported_date").min().over(death)
    dismissals = rows.filter((pl.col("reported_date") < first_confirmed).fill_null(True), status="retracted")
    dismissals = dismissals.join(held, on=death, how="semi")
    return rows.join(dismissals, on=DEATHS.key, how="anti", nulls_equal=True, maintain_order="left")


def _months_with_death_file(inputs: Inputs) -> frozenset[int]:
    """A file covers the month in its name, or else the months in which its deaths were reported."""
    named = inputs.loads.filter(pl.col("covers_month").is_not_null())
    undated = inputs.stated(DEATHS).join(named, on="load_id", how="anti")
    return frozenset([*named["covers_month"], *undated.select(month_expr("reported_date")).to_series()])
