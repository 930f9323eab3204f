"""Each method's forecast from a past month, on what was known then, and how it turned out."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.experience.delays import Unreported
from lifeval.actuarial.experience.exposure import measure_exposure
from lifeval.actuarial.experience.likelihood import scores_by_life
from lifeval.actuarial.experience.ratios import ae_interval
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.schemas.months import month_end, month_expr
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.standing import Records
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.delays import reporting_delays
from lifeval.tasks.valuation.model import Model, build_model
from lifeval.tasks.valuation.study import applied_method, study_experience, study_windows, uncounted

_MONTHS_APART = 12


@dataclass(frozen=True)
class Forecasts:
    """Nothing in it is dated after its origin."""

    model: Model
    adjustments: dict[str, Adjustment]
    """By method, as each would have been applied."""
    face: Floats
    """For each of the book's lives, that in force. NaN if it had no policy in force."""


@dataclass(frozen=True)
class Hindsight:
    """What is known of the lives at the month that the back-test is made on."""

    windows: pl.DataFrame
    uncounted: Unreported | None

    @classmethod
    def of(cls, model: Model) -> "Hindsight":
        windows = study_windows(model)
        return cls(windows, uncounted(model, reporting_delays(model, windows["first_month"])))


def origins_of(model: Model, horizon: int) -> range:
    """Every twelfth month back from the model's whose horizon has passed, from the first purchase on."""
    month = model.book.month
    first = model.book.policies.select(month_expr("purchase_date").min()).item() or month
    return range(month + _MONTHS_APART * (-horizon // _MONTHS_APART), first - 1, -_MONTHS_APART)[::-1]


def forecast(records: Records, assumptions: Assumptions, origin: int) -> Forecasts:
    known_at = month_end(origin) + timedelta(days=assumptions.settings.valuation.cutoff_days)
    model = build_model(book_at(records, origin, known_at), assumptions)
    study, rows, policies = study_experience(model), model.rows("in_force"), model.policies
    benefits, face = policies.benefits(rows, origin, 1)[0], np.full(model.book.lives.height, np.nan)
    face[model.insured_lives] = 0
    for life in (policies.life[rows], policies.second_life[rows]):
        np.add.at(face, life[life >= 0], benefits[life >= 0])
    return Forecasts(
        model,
        {name: study.adjustments[applied_method(name, study.exposure.deaths)] for name in study.adjustments},
        face,
    )


def outcomes(forecasts: Forecasts, hindsight: Hindsight, horizon: int) -> pl.DataFrame:
    """One row for each method and life followed: `died`, `expected`, `score` and `face`."""
    book = forecasts.model.book
    known = book.lives.select("insured_id").join(hindsight.windows, on="insured_id", maintain_order="left")
    last_month = np.where(np.isnan(forecasts.face), 0, known["last_month"].to_numpy().clip(max=book.month + horizon))
    rows = []
    for method, adjustment in forecasts.adjustments.items():
        lives, alpha = forecasts.model.lives.shaped(adjustment.shape), adjustment.alpha
        exposure = measure_exposure(
            lives, last_month, known["death_month"].to_numpy(), (), hindsight.uncounted, alpha=alpha
        )
        columns = {
            "died": exposure.died,
            "expected": exposure.expected_deaths,
            "score": scores_by_life(exposure, alpha),
        }
        frame = pl.DataFrame(
            {"insured_id": known["insured_id"][exposure.life], **columns, "face": forecasts.face[exposure.life]}
        )
        rows.append(frame.with_columns(origin_date=pl.lit(book.valuation_date), method=pl.lit(method)))
    return pl.concat(rows)


def forecast_rows(lives: pl.DataFrame, horizon: int) -> list[dict[str, object]]:
    """The rows of `backtest`, from those `outcomes`."""
    rows = []
    for (origin, method), group in lives.group_by("origin_date", "method", maintain_order=True):
        died, expected, face = (group[name].to_numpy() for name in ("died", "expected", "face"))
        row = {"origin_date": origin, "horizon_months": horizon, "method": method, "lives": group.height}
        for prefix, measure, weight in (("ae", "deaths", np.ones(len(face))), ("ae_amount", "amount", face)):
            actual, due = float(died @ weight), float(expected @ weight)
            ends = (
                ae_interval(np.array(actual), np.array(due), float(expected @ weight**2) / due) if due else (None, None)
            )
            row |= {
                f"actual_{measure}": actual,
                f"expected_{measure}": due,
                f"{prefix}_ratio": actual / due if due else None,
            }
            row |= {
                f"{prefix}_{name}": None if end is None else float(end)
                for name, end in zip(("lower", "upper"), ends, strict=True)
            }
        rows.append(row | {"log_score": float(group["score"].to_numpy().sum())})
    return rows
