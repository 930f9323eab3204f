"""The standard fund: synthetic policies with two LE reports each, and monthly premiums to age 105."""

from pathlib import Path

import numpy as np
import polars as pl

from lifeval.actuarial import mean_le, monthly_hazards, soa_table
from lifeval.schemas.months import month_end_expr, month_name
from lifeval.tasks.demo.illustrations import simulate_illustrations
from lifeval.tasks.support.fund import create_fund

FIRST_MONTH = 12 * 2016
MONTHS = 120
_AGES = np.arange(68, 90)
_TABLES = {"M": 3265, "F": 3266}
_POLICIES_A_WRITE = 10_000


def write_standard_fund(folder: Path, policies: int, fractional_les: bool = False, illustrated: bool = False) -> Path:
    """All are bought in the month before the first, and their lives die at α = 0.6."""
    fund, random = create_fund(folder), np.random.default_rng(policies)
    number = pl.int_range(policies, eager=True).cast(pl.String).str.zfill(len(str(policies - 1)))
    age, is_male = random.choice(_AGES, policies), random.random(policies) < 0.75
    curves = np.zeros((60, 2, _AGES.max() + 1))
    for sex, table in enumerate(reversed(_TABLES.values())):
        for each in _AGES:
            rates = soa_table(table).rates(each)
            curves[: len(rates), sex, each] = monthly_hazards(rates)
    hazards, excess = curves[:, is_male.astype(int), age], random.lognormal(0, 0.6, policies)
    lives = pl.DataFrame(
        {
            "insured_id": "L" + number,
            "policy_id": "P" + number,
            "born": FIRST_MONTH - 12 * age - random.integers(0, 12, policies),
            "sex": np.where(is_male, "M", "F"),
            "face_amount": random.integers(2, 40, policies) * 50_000,
            "premium_rate": random.uniform(0.01, 0.025, policies),
        }
    )

    def write(kind: str, rows: pl.DataFrame, name: str = "all") -> None:
        rows.write_csv(fund.inbox / kind / f"{name}.csv")

    write("insureds", lives.select("insured_id", "sex", birth_date=month_end_expr(pl.col("born"))))
    write("policies", lives.select("policy_id", "insured_id", "face_amount", purchase_date=pl.date(2015, 12, 15)))
    for underwriter in ("Alder", "Birch"):
        months = mean_le(hazards, 1 + excess * random.lognormal(0, 0.2, policies))
        reports = lives.select(
            "insured_id",
            underwriter=pl.lit(underwriter),
            report_date=month_end_expr(pl.lit(pl.Series(FIRST_MONTH - random.integers(1, 13, policies)))),
            le_months=pl.Series(months if fractional_les else months.round()),
        )
        write("le_reports", reports, underwriter)

    if illustrated:
        terms = lives.with_columns(
            age=pl.Series(age), years=pl.Series(105 - age), cost=pl.col("face_amount") * pl.col("premium_rate") / 12
        )
        for kind, rows in zip(
            ("illustrations", "ledgers"), simulate_illustrations(terms, FIRST_MONTH - 1, 0.05), strict=True
        ):
            write(kind, rows)
    else:
        with (fund.inbox / "premiums" / "all.csv").open("wb") as file:
            for index, part in enumerate(lives.iter_slices(_POLICIES_A_WRITE)):
                _premiums(part).write_csv(file, include_header=index == 0)

    so_far = np.cumsum(np.repeat(hazards[: MONTHS // 12 + 1] * (1 + 0.6 * excess), 12, axis=0), axis=0)
    died = FIRST_MONTH + (so_far < random.exponential(size=policies)).sum(axis=0)
    deaths = lives.select("insured_id", death_date=month_end_expr(pl.lit(pl.Series(died))))
    (fund.folder / "deaths").mkdir()
    for month in range(FIRST_MONTH, FIRST_MONTH + MONTHS + 1):
        deaths.filter(died == month).write_csv(fund.folder / "deaths" / f"deaths_{month_name(month)}.csv")
    return fund.folder


def deliver_deaths(folder: Path, months: int) -> None:
    """Move the death files of the first months into the inbox, as they would arrive."""
    for month in range(FIRST_MONTH, FIRST_MONTH + months):
        if (file := folder / "deaths" / f"deaths_{month_name(month)}.csv").exists():
            file.rename(folder / "inbox" / "deaths" / file.name)


def _premiums(lives: pl.DataFrame) -> pl.DataFrame:
    month = pl.col("month")
    growth = 1.05 ** ((month - FIRST_MONTH) // 12)
    return (
        lives.with_columns(month=pl.int_ranges(FIRST_MONTH, pl.col("born") + 12 * 105))
        .explode("month")
        .select(
            "policy_id",
            due_date=pl.date(month // 12, month % 12 + 1, 1),
            amount=(pl.col("face_amount") * pl.col("premium_rate") / 12 * growth).round(2),
        )
    )
