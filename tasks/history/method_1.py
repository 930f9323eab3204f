"""Version 1 of the method, as its differences from today's. Only old snapshots are recomputed under it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Ints
from lifeval.schemas.results.fields import MONEY
from lifeval.schemas.warnings import Code
from lifeval.tasks.history.positions import Positions, Side
from lifeval.tasks.records import book as books
from lifeval.tasks.records.book import Book, hash_of
from lifeval.tasks.records.policy_rows import CLOSING, terms_over_time
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.money import money
from lifeval.tasks.valuation import model as models
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.experience import experience_table
from lifeval.tasks.valuation.face_held import FaceHeld
from lifeval.tasks.valuation.reprice import reprice
from lifeval.tasks.valuation.rounding import Rounding
from lifeval.tasks.valuation.study import study_experience
from lifeval.tasks.valuation.valuation import Valuation, fingerprint_of, portfolio_value

_HASHED_WARNINGS = [
    Code.DEATH_HELD,
    Code.DEATH_VANISHED,
    Code.DEATH_DATES_DISAGREE,
    Code.DEATH_PARTLY_RETRACTED,
    Code.NO_DEATH_FILE,
]
_FACE = (pl.col("share") * (pl.col("face_amount") - pl.col("retained_benefit"))).cast(MONEY)
"""Face ignored the schedule's death benefits."""


def book_at(records: Records, month: int, known_at: date) -> Book:
    """A policy had only its last row, closing and all. No change of face bore on a schedule or a claim."""
    book = books.book_at(records, month, known_at)
    end = book.valuation_date
    last = (
        records.policies.filter((pl.col("as_of") <= end).fill_null(True), pl.col("purchase_date") <= end)
        .with_columns(pl.col(CLOSING).forward_fill().over("policy_id"), face_changed=pl.lit(None, pl.Date))
        .unique("policy_id", keep="last", maintain_order=True)
        .with_columns(pl.when(pl.col("closed_date") <= end).then(pl.col(CLOSING)))
    )
    open_ones = last.filter(pl.col("closed_date").is_null())
    schedules = book.schedules.join(open_ones, on="policy_id", how="semi", maintain_order="left")
    return replace(book, policies=last.drop("as_of"), terms=terms_over_time(last), schedules=schedules)


def fingerprint(book: Book, assumptions: Assumptions) -> str:
    warnings = book.warnings.filter(pl.col("code").is_in(_HASHED_WARNINGS))
    return fingerprint_of(
        1, book, hash_of(book.policies, book.lives, book.reports, book.schedules, warnings), assumptions
    )


def build_model(book: Book, assumptions: Assumptions) -> models.Model:
    """Cover lasted to a month's end, every schedule counted as undated, and α could take a hazard to 0."""
    policies = book.policies.with_columns(pl.col("maturity_date").dt.month_end())
    undated = book.schedules.with_columns(as_of=pl.lit(None, pl.Date))
    terms = terms_over_time(policies.with_columns(as_of=pl.lit(None, pl.Date)))
    model = models.build_model(replace(book, policies=policies, terms=terms, schedules=undated), assumptions)
    return replace(model, lives=replace(model.lives, reports=replace(model.lives.reports, least_share=0)))


def value_month(book: Book, assumptions: Assumptions, rounding: Rounding) -> Valuation:
    """A/E by amount weighted a life's whole past by all the face ever bought on it."""
    model = build_model(book, assumptions)
    study = study_experience(model, with_fitted=False)
    repricing = reprice(model, study, rounding)
    face = model.holdings.select(face_amount=pl.when(status="in_force").then(_FACE).otherwise(0))
    policy_values = repricing.policy_values.with_columns(face)
    covers = pl.concat([book.policies.select(_FACE, insured_id=each) for each in ("insured_id", "insured2_id")])
    ever = book.lives.join(covers.group_by("insured_id").sum(), on="insured_id", maintain_order="left")["share"]
    experience = experience_table(model, study, FaceHeld(ever.cast(pl.Float64).to_numpy()), rounding)
    results = {
        "portfolio_values": portfolio_value(study, policy_values, {}),
        "policy_values": policy_values,
        "underwriter_bias": study.underwriter_bias,
        "experience": experience.filter(pl.col("dimension") != "face_amount"),
        "cash_flows": repricing.cash_flows,
    }
    return Valuation(results, book.warnings)


def fair_value(opening: Side, closing: Side, positions: Positions) -> Mapping[str, pl.DataFrame]:
    """Cost was the last purchase_price, part of a policy went at its value, and a claim was collected in full."""
    lines, nothing = positions.lines, np.zeros_like(positions.position)
    carried = positions.spread(opening.policy_values, "value") + lines["purchases"].clip(0)
    before = _to_date(opening, positions, carried, nothing, nothing)
    after = _to_date(closing, positions, carried, -lines["claims_collected"], -lines["sales_and_lapses"].clip(max=0))
    change = {name: after[name] - before[name] for name in after}
    is_kept = (before["value"] != 0) & (after["has_left"] == 0)
    flows = {
        "purchases": change["cost"] + np.where(is_kept & (change["cost"] == 0), lines["purchases"], 0),
        "maturities": -change["benefits"],
        "disposals": np.where(is_kept, lines["sales_and_lapses"], 0) - change["proceeds"],
        "realised_gains": change["realised"],
    }
    totals = {
        "opening": before["value"],
        **flows,
        "unrealised_gains": change["value"] - sum(flows.values()),
        "closing": after["value"],
        "premiums_and_fees": lines["premiums_and_fees"],
    }
    return {"fair_value_roll_forward": pl.DataFrame(totals).select(money(pl.all().sum()))}


def _to_date(side: Side, positions: Positions, cost: Ints, claimed: Ints, sold_for: Ints) -> dict[str, Ints]:
    """In cents. The last three stand in where a policy's own amounts are blank."""
    policies, values = positions.numbered(side.book.policies), side.policy_values

    def amounts(rows: pl.DataFrame, column: str, otherwise: Ints) -> Ints:
        result, blank = positions.spread(rows.drop_nulls(column), column), rows.filter(pl.col(column).is_null())
        result[blank["row"].to_numpy()] = otherwise[blank["row"].to_numpy()]
        return result

    has_left = np.zeros_like(cost)
    has_left[policies["row"].to_numpy()] = 1
    has_left[values.filter(status="in_force")["row"].to_numpy()] = 0
    cost = amounts(policies, "purchase_price", cost)
    claims = amounts(policies.filter(closed_reason="claim_paid"), "closed_amount", claimed)
    benefits = positions.spread(values, "receivable") + claims
    proceeds = amounts(
        policies.filter(pl.col("closed_reason").is_in(["sold", "surrendered"])), "closed_amount", sold_for
    )
    realised, value = np.where(has_left, benefits + proceeds - cost, 0), positions.spread(values, "value")
    return {
        "value": value,
        "cost": cost,
        "benefits": benefits,
        "proceeds": proceeds,
        "has_left": has_left,
        "realised": realised,
    }


def realised_gains(side: Side, positions: Positions) -> pl.DataFrame:
    """What it had booked to date, in cents, for the policies whose prices it had. Today's method makes up the rest."""
    nothing = np.zeros_like(positions.position)
    policies = positions.numbered(side.book.policies).filter(
        pl.col("purchase_price").is_not_null(),
        pl.col("closed_amount").is_not_null() | pl.col("closed_reason").fill_null("lapsed").eq("lapsed"),
    )
    booked = _to_date(side, positions, nothing, nothing, nothing)["realised"]
    return policies.select("policy_id", realised_gain=pl.Series(booked[policies["row"].to_numpy()]))
