"""Two states of a fund's inputs, and what the changes between them do to its policies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.schemas.inputs.kinds import DISCOUNT_RATES, POLICIES
from lifeval.tasks.changes.listing import ADDED, MOVES_NO_VALUE, changes_between
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.money import cents
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.claims import claim_amounts
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.reprice import applied_overrides
from lifeval.tasks.valuation.revaluing import revalued


@dataclass(frozen=True)
class Basis:
    """On what, and when, the effects are measured."""

    month: int
    known_at: date
    assumptions: Assumptions
    adjustment: Adjustment


@dataclass(frozen=True)
class Comparison:
    before: Inputs
    after: Inputs
    records: Records
    """Those of `after`."""

    @classmethod
    def of(cls, before: Inputs, after: Inputs, records: Records) -> Comparison:
        """A rename is no change, so the earlier state is given the later one's names."""
        return cls(before.renamed(after.names), after, records)

    @cached_property
    def records_before(self) -> Records:
        return Records.of(self.before, self.records.series)

    @cached_property
    def changes(self) -> pl.DataFrame:
        """With each one's `number`."""
        return changes_between(self.before, self.after).with_row_index("number")

    @property
    def is_of_a_new_fund(self) -> bool:
        return self.before.statements[POLICIES.name].is_empty()

    @cached_property
    def bearings(self) -> pl.DataFrame:
        """Each change that can move a value, once for each policy that it bears on, with that policy's purchase."""
        policies = pl.concat(
            each.policies.select("policy_id", "insured_id", "insured2_id", "purchase_date")
            for each in (self.records, self.records_before)
        )
        lives = policies.unpivot(["insured_id", "insured2_id"], index="policy_id").select(
            "policy_id", insured_id="value"
        )
        moving = self.changes.filter(~MOVES_NO_VALUE.fill_null(False))
        by_life = moving.drop("policy_id").join(lives.unique(), on="insured_id")
        of_all = (
            moving.filter(kind=DISCOUNT_RATES.name)
            .drop("policy_id")
            .join(policies[["policy_id"]].unique(), how="cross")
        )
        return (
            pl.concat([moving.drop_nulls("policy_id"), by_life, of_all], how="diagonal")
            .join(policies.group_by("policy_id").agg(pl.min("purchase_date")), on="policy_id")
            .sort("number", "policy_id")
        )

    @cached_property
    def new_policies(self) -> pl.Series:
        added = self.changes.filter(kind=POLICIES.name, change=ADDED)["policy_id"].unique()
        return added.filter(~added.is_in(self.before.statements[POLICIES.name]["policy_id"].implode()))

    def effects(self, policy_ids: pl.Series, basis: Basis) -> pl.DataFrame:
        """policy_id, and in cents its value plus receivable `before` and `after`: null where it cannot be valued."""
        policies = policy_ids.unique().sort().to_frame("policy_id")
        for name, records in (("before", self.records_before), ("after", self.records)):
            carried = _carried(_only(records, policies), basis)
            policies = policies.join(carried, on="policy_id", how="left", maintain_order="left").with_columns(
                pl.when(pl.col("is_valued").fill_null(True)).then(pl.col("carried").fill_null(0)).alias(name)
            )
            policies = policies.drop("carried", "is_valued")
        return policies


def _only(records: Records, policies: pl.DataFrame) -> Records:
    """Without any that an undoing has left with a part of their facts."""
    lives = records.insureds.drop_nulls(["birth_date", "sex"])["insured_id"].implode()
    is_whole = pl.all_horizontal(
        pl.col("insured_id").is_in(lives).fill_null(False),
        pl.col("insured2_id").is_in(lives).fill_null(True),
        pl.col("face_amount", "purchase_date").is_not_null(),
    )
    rows = records.policies.join(policies, on="policy_id", how="semi", maintain_order="left")
    return replace(records, policies=rows.filter(is_whole.all().over("policy_id")))


def _carried(records: Records, basis: Basis) -> pl.DataFrame:
    if records.policies.is_empty():
        return pl.DataFrame(schema={"policy_id": pl.String, "carried": pl.Int64, "is_valued": pl.Boolean})
    model = build_model(book_at(records, basis.month, basis.known_at), basis.assumptions)
    rows = model.rows("in_force")
    values = revalued(model, basis.adjustment)[rows]
    floored = np.nan_to_num(np.maximum(values, model.policies.least_values(rows)))
    held = pl.DataFrame(
        {"policy_id": model.holdings["policy_id"][rows], "carried": cents(floored), "is_valued": ~np.isnan(values)}
    )
    if model.book.overrides.height:
        set_by_hand = applied_overrides(model).select(
            "policy_id", carried=(100 * pl.col("value")).round().cast(pl.Int64)
        )
        held = held.update(set_by_hand, on="policy_id")
    if len(model.rows("matured")):
        held = pl.concat([held, claim_amounts(model).select("policy_id", carried="receivable", is_valued=True)])
    return held
