"""Each illustration with all else that its derivation rests on, as the arrays that the mathematics takes."""

from __future__ import annotations

from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.tables import monthly_hazards
from lifeval.actuarial.universal_life.illustrations import Illustrations, Option
from lifeval.actuarial.universal_life.ledgers import Ledgers
from lifeval.actuarial.universal_life.payments import Rules
from lifeval.actuarial.universal_life.rates import Charges, implied_charges
from lifeval.schemas.inputs.kinds import ILLUSTRATIONS, LEDGERS
from lifeval.schemas.months import EPOCH_MONTH, month_expr
from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.records.derived import KEY, in_use, monthiversaries_by
from lifeval.tasks.records.inputs import Inputs, value_columns
from lifeval.tasks.records.ledgers import yearly_rows
from lifeval.tasks.records.standing import PLACE, Records
from lifeval.tasks.support.hashing import hash_rows, hash_texts
from lifeval.tasks.valuation.assumptions import TABLE_OF_LIFE, Assumptions

_LONGEST_COVER_AGE = 125
"""No table's curve runs past it."""
_NUMBERS = {each.name for each in fields(Illustrations)} & set(ILLUSTRATIONS.columns) - {"illustrated_mode", "option"}


@dataclass(frozen=True)
class Cases:
    rows: pl.DataFrame
    """One an illustration: its terms, its ledger's `years`, and its policy's terms as they then were."""
    lives: pl.DataFrame
    """The insureds of each `case` who were then alive, each under an insured_id of its own."""
    reports: pl.DataFrame
    """Their reports that had then been received, or else the first to be."""
    assumptions: Assumptions

    @classmethod
    def of(cls, inputs: Inputs, records: Records, assumptions: Assumptions) -> Cases:
        ledgers = inputs.standing(LEDGERS).select(
            *KEY, "years", ledger_load="load_id", ledger_file="file", ledger_row="source_row"
        )
        policies = records.policies.select(
            "policy_id",
            "insured_id",
            "insured2_id",
            "joint_type",
            "discount_rate",
            since=pl.col("as_of"),
            maturity_date=pl.col("maturity_date").last().over("policy_id"),
        ).with_columns(pl.when(~pl.col("policy_id").is_first_distinct()).then("since").fill_null(date.min))
        rows = (
            in_use(inputs)
            .join(ledgers, on=KEY, nulls_equal=True, maintain_order="left")
            .with_columns(day=pl.coalesce("as_of", "value_date"))
            .join(policies, on="policy_id", maintain_order="left_right")
            .filter(pl.col("since") <= pl.col("day"))
            .unique(KEY, keep="last", maintain_order=True)
            .with_row_index("case")
        )
        dead = known_deaths(records.deaths, date.max).select("insured_id", "death_date")
        is_alive = (pl.col("death_date") > pl.col("day")).fill_null(True)
        lives = (
            rows.unpivot(["insured_id", "insured2_id"], index=["case", "day"])
            .select("case", "day", insured_id="value")
            .join(
                records.insureds.select("insured_id", "birth_date", "sex", "smoker"),
                on="insured_id",
                maintain_order="left",
            )
            .join(dead, on="insured_id", how="left", maintain_order="left")
            .filter(is_alive | ~is_alive.any().over("case"))
            .sort("case", maintain_order=True)
            .with_columns(life=pl.int_range(pl.len()).cast(pl.String).str.zfill(9))
        )
        weight = pl.col("underwriter").replace_strict(
            assumptions.settings.mortality.weights, default=1.0, return_dtype=pl.Float64
        )
        reports = (
            lives.select("case", "life", "day", "insured_id")
            .join(records.reports.filter(weight > 0), on="insured_id", maintain_order="left_right")
            .filter(pl.col("received_date") <= pl.max_horizontal("day", pl.col("received_date").min().over("life")))
            .with_columns(insured_id="life")
            .drop("life", "day")
        )
        return cls(rows, lives.with_columns(insured_id="life").drop("life", "death_date"), reports, assumptions)

    def __len__(self) -> int:
        return self.rows.height

    def only(self, cases: pl.Series) -> Cases:
        frames = (each.filter(pl.col("case").is_in(cases.implode())) for each in (self.rows, self.lives, self.reports))
        return Cases(next(frames), next(frames), next(frames), self.assumptions)

    def of_schedules(self, schedules: pl.DataFrame) -> Cases:
        return self.only(self.rows.join(schedules, on=KEY, how="semi", nulls_equal=True)["case"])

    def made_from(self) -> pl.Series:
        """It names no policy or life, and a ledger by its load, which is quicker than by its figures."""
        settings = self.assumptions.settings
        parts = (settings.premiums, settings.mortality)
        basis = [each.model_dump_json(exclude_defaults=True) for each in parts]
        lives, reports = (
            each.drop("insured_id", "day", *PLACE, strict=False)
            .select("case", text=pl.concat_str(pl.exclude("case").cast(pl.String).fill_null(""), separator=","))
            .group_by("case")
            .agg(pl.col("text").str.join(";").alias(name))
            for name, each in (("lives", self.lives), ("reports", self.reports))
        )
        rows = self.rows.join(lives, on="case", how="left", maintain_order="left")
        rows = rows.join(reports, on="case", how="left", maintain_order="left").select(
            *value_columns(ILLUSTRATIONS),
            *("day", "ledger_load", "joint_type", "maturity_date", "lives", "reports"),
            pl.col("discount_rate").fill_null(settings.valuation.discount_rate),
            basis=pl.lit(hash_texts([self.assumptions.rates_id, *basis])),
        )
        return hash_rows(rows.select(name for name in rows.columns if rows[name].count()))

    @cached_property
    def illustrations(self) -> Illustrations:
        covered = (month_expr("maturity_date") - month_expr("policy_date")) // 12 + 1 + pl.col("issue_age")
        numbers = self.rows.select(
            *sorted(_NUMBERS),
            months_done=monthiversaries_by(pl.col("value_date")),
            illustrated_mode=pl.col("illustrated_mode").cast(pl.Int64),
            option=pl.col("option").replace_strict({each.name: each.value for each in Option}, return_dtype=pl.Int64),
            on_surrender_basis=pl.col("lapse_basis") == "surrender",
            coi_factor_from_month=monthiversaries_by(pl.col("coi_factor_from").dt.offset_by("-1d")),
            cover_end_age=pl.min_horizontal(covered, _LONGEST_COVER_AGE),
        )
        return Illustrations.of(**{each.name: each.cast(pl.Float64).to_numpy() for each in numbers})

    @cached_property
    def years(self) -> pl.DataFrame:
        return yearly_rows(self.rows["years"])

    @cached_property
    def ledgers(self) -> Ledgers:
        figures = self.years.drop("ledger", "policy_year", "withdrawal")
        place = (self.years[name].to_numpy() for name in ("ledger", "policy_year"))
        return Ledgers.of(*place, **{each.name: each.to_numpy() for each in figures})

    @property
    def rules(self) -> Rules:
        return Rules(**self.assumptions.settings.premiums.model_dump())

    @cached_property
    def hazards(self) -> Floats:
        """(years, cases): the ultimate table's at the carrier's age, for the first insured."""
        table = self.lives.unique("case", keep="first", maintain_order=True).select(TABLE_OF_LIFE)
        ages, hazards = self.illustrations.ages(), np.empty(self.illustrations.ages().shape)
        for number, each in enumerate(self.assumptions.basis.tables):
            own = table.to_series().to_numpy() == number
            hazards[:, own] = monthly_hazards(each.ultimate)[ages[:, own].clip(max=each.last_age)]
        return hazards

    @cached_property
    def charges(self) -> Charges:
        return implied_charges(self.illustrations, self.ledgers, self.hazards)

    @cached_property
    def first_month(self) -> Ints:
        """That of each one's next monthiversary."""
        return np.asarray(
            self.rows.select(month_expr("policy_date")).to_series().to_numpy() + self.illustrations.months_done
        )

    def due_dates(self, case: Ints, row: Ints) -> NDArray[np.datetime64]:
        month = (self.first_month[case] + row - EPOCH_MONTH).astype("datetime64[M]")
        day = self.rows["policy_date"].dt.day().to_numpy().astype(np.int64)[case] - 1
        return np.asarray(np.minimum(month.astype("datetime64[D]") + day, (month + 1).astype("datetime64[D]") - 1))
