"""A policy's insureds: their LE reports, and the curve that these blend into."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.ages import age_at
from lifeval.actuarial.mortality.curve import Curve
from lifeval.schemas.columns import columns_of
from lifeval.schemas.inputs.le_reports import LeReport
from lifeval.tasks.valuation.model import Model

_USUAL = {"insured_id", "underwriter", "report_date", "le_months", "multiplier", "le_type", "received_date", "status"}


@dataclass(frozen=True)
class Report:
    underwriter: str
    report_date: date
    age: int
    le_months: float | None
    le_type: str | None
    stated_multiplier: float | None
    also_stated: dict[str, object]
    """Whatever else the report gives, by column."""
    multiplier: float
    """Fitted to the fund's table."""
    weight: float
    not_used: str | None
    """Why the weight is 0."""


@dataclass(frozen=True)
class Mortality:
    """A living insured, month by month from the valuation."""

    table_hazards: Floats
    """(reports used, months)."""
    report_years: Ints
    """Likewise: the whole years on each report's clock."""
    curve: Curve


@dataclass(frozen=True)
class Insured:
    """Nothing here is a name or a birth date."""

    insured_id: str
    sex: str
    smoker: bool
    death_date: date | None
    reports: list[Report]
    """Empty unless the policy's value depends on this life."""
    mortality: Mortality | None


def describe_insured(model: Model, insured_id: str, years: int) -> Insured:
    """`years` is the length of the policy's projection, and 0 if it is not in force."""
    life = model.book.lives["insured_id"].index_of(insured_id)
    assert life is not None
    row = model.book.lives.row(life, named=True)
    known = Insured(insured_id, row["sex"], row["smoker"], row["death_date"], [], None)
    if known.death_date or not years:
        return known
    lives, only = model.lives, np.array([life])
    used = lives.members[: lives.report_count[life], life]

    def table_hazards(report: int) -> Floats:
        curve = lives.reports.alone(np.array([report]), lives.first_month[only]).curve(np.array([0]), years)
        return curve.by_month(curve.steps.at(0))[:, 0]

    report_years = (lives.first_month[life] - lives.reports.start_month[used, None] + np.arange(12 * years)) // 12
    mortality = Mortality(np.stack([table_hazards(report) for report in used]), report_years, lives.curve(only, years))
    weights = dict(zip(used.tolist(), lives.weights[: len(used), life].tolist(), strict=True))
    return replace(known, reports=_reports(model, insured_id, row["birth_date"], weights), mortality=mortality)


def _reports(model: Model, insured_id: str, birth_date: date, weights: dict[int, float]) -> list[Report]:
    settings, fitted = model.settings.mortality, model.lives.reports
    has_started = pl.col("report_date") <= model.book.valuation_date
    rows = (
        model.book.reports.with_row_index("number")
        .filter(has_started, insured_id=insured_id)
        .with_columns(is_latest=pl.col("report_date") == pl.max("report_date").over("underwriter"))
    )
    born = np.array([birth_date], dtype="datetime64[D]")
    ages = age_at(born, rows["report_date"].to_numpy(), nearest=settings.age_basis == "nearest")

    def not_used(number: int, is_latest: bool) -> str | None:
        if number in weights:
            return None
        if fitted.weight[number] == 0:
            return "the underwriter's weight is 0"
        if not is_latest:
            return "replaced by a later report"
        if fitted.start_month[number] >= fitted.start_month[rows["number"].to_numpy()].max() - fitted.max_gap_months:
            return "the blend chose another"
        return f"over {fitted.max_gap_months} months older than the newest"

    return [
        Report(
            underwriter=row["underwriter"],
            report_date=row["report_date"],
            age=int(age),
            le_months=row["le_months"],
            le_type=None if row["le_months"] is None else row["le_type"],
            stated_multiplier=row["multiplier"],
            also_stated={
                name: row[name] for name in columns_of(LeReport) if name not in _USUAL and row[name] is not None
            },
            multiplier=float(fitted.fit.multiplier[row["number"]]),
            weight=weights.get(row["number"], 0.0),
            not_used=not_used(row["number"], row["is_latest"]),
        )
        for row, age in zip(rows.iter_rows(named=True), ages, strict=True)
    ]
