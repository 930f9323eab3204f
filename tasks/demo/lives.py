"""Synthetic insureds: their true mortality, their deaths, and the LE reports that overstate it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.expectancy import mean_le, median_le, solve_multiplier
from lifeval.actuarial.mortality.xtbml import soa_table
from lifeval.tasks.demo.dates import day_in

TRUE_ALPHAS = {"Alder": 0.35, "Birch": 0.5, "Cedar": 0.7}
"""An underwriter reports the true excess over the table divided by this."""

_TABLES = (3265, 3267, 3266, 3268)
_IMPAIRMENTS = ("cancer", "cardiovascular", "diabetes", "multiple", "neurological", "respiratory")
_REVIEW_YEARS = 3


@dataclass(frozen=True)
class SyntheticLives:
    frame: pl.DataFrame
    """The insureds, each with a purchase_date and le_months, their true curve, and a death that may lie ahead."""
    reports: pl.DataFrame
    basis: Basis
    true_alpha: float
    """The whole fund's true excess hazard at purchase, over that of its blended reports."""


def simulate_lives(random: np.random.Generator, count: int, month: int) -> SyntheticLives:
    bought = month - np.rint(random.triangular(0, 54, 69, count)).astype(np.int64)
    age = np.rint(random.normal(78.3, 5, count)).clip(66, 93).astype(np.int64)
    female, smoker = random.random(count) < 0.25, random.random(count) < 0.04
    basis, everyone = Basis([soa_table(each) for each in _TABLES]), np.arange(count)

    def table_at(years_on: int) -> Floats:
        return basis.baselines(2 * female + smoker, age + years_on, bought).by_year(everyone)

    table, multiplier = table_at(0), 1 + random.lognormal(-0.55, 0.6, count)
    hazard_so_far = np.cumsum(np.repeat(table * multiplier, 12, axis=0), axis=0)
    died = bought + 1 + (hazard_so_far < random.exponential(size=count)).sum(axis=0)
    frame = pl.DataFrame(
        {
            "insured_id": "L" + pl.Series(everyone + 1).cast(pl.String).str.zfill(4),
            "birth_date": day_in(bought - 12 * age - random.integers(-4, 5, count), random.integers(1, 29, count)),
            "sex": np.where(female, "F", "M"),
            "smoker": smoker,
            "impairment": random.choice(_IMPAIRMENTS, count),
            "purchase_date": day_in(bought, 20),
            "death_date": day_in(died, random.integers(1, 20, count)),
            "reported_date": day_in(died + random.geometric(0.45, count) - 1, random.integers(20, 29, count)),
        }
    )

    # Each life has one or two underwriters. Most are reviewed once, on a table selected afresh.
    rank = random.permuted(np.tile(np.arange(len(TRUE_ALPHAS)), (count, 1)), axis=1).T
    writes = rank < random.choice([1, 2], count, p=[0.3, 0.7])
    review, review_table = bought + 12 * _REVIEW_YEARS, table_at(_REVIEW_YEARS)
    reviewed = (random.random(count) < 0.95) & (review < died) & (review <= month)
    at_review = solve_multiplier(review_table, mean_le(table[_REVIEW_YEARS:], multiplier))
    reports = []
    for wrote, name in zip(writes, TRUE_ALPHAS, strict=True):
        reports.append(_reports(frame, name, bought, table, multiplier).filter(wrote))
        reports.append(_reports(frame, name, review, review_table, at_review).filter(wrote & reviewed))

    overstatement = (writes / np.array(list(TRUE_ALPHAS.values()))[:, None]).sum(axis=0) / writes.sum(axis=0)
    excess = (multiplier - 1) * table[0]
    return SyntheticLives(
        frame.with_columns(
            le_months=pl.Series(mean_le(table, 1 + (multiplier - 1) * overstatement)),
            table=pl.Series(2 * female + smoker),
            age=pl.Series(age),
            start_month=pl.Series(bought + 1),
            multiplier=pl.Series(multiplier),
        ),
        pl.concat(reports).sort("insured_id", "report_date", "underwriter"),
        basis,
        float(excess.sum() / (excess * overstatement).sum()),
    )


def _reports(lives: pl.DataFrame, underwriter: str, month: Ints, table: Floats, true: Floats) -> pl.DataFrame:
    multiplier = 1 + (true - 1) / TRUE_ALPHAS[underwriter]
    is_median = underwriter == "Birch"
    return lives.select("insured_id").with_columns(
        underwriter=pl.lit(underwriter),
        report_date=day_in(month, 5),
        le_months=pl.Series(np.rint((median_le if is_median else mean_le)(table, multiplier)).astype(np.int64)),
        le_type=pl.lit("median" if is_median else "mean"),
    )
