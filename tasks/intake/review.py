"""The review list: held death reports with their candidates. It has names, so it is only for the user's terminal."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.unsettled_deaths import unsettled_reports


@dataclass(frozen=True)
class Candidate:
    insured_id: str
    name: str
    birth_date: date
    doubt: str


@dataclass(frozen=True)
class HeldReport:
    file: str
    row: int
    death_date: date
    candidates: list[Candidate]
    doubt: str | None
    """Why there is no candidate, if there is none."""


def review_list(inputs: Inputs) -> list[HeldReport]:
    lives = inputs.standing(INSUREDS).select(
        "insured_id", "birth_date", name=pl.concat_str("first_name", "last_name", separator=" ", ignore_nulls=True)
    )
    held = unsettled_reports(inputs).join(lives, on="insured_id", how="left", maintain_order="left")
    reports = []
    for (file, row, death_date), rows in held.group_by("file", "source_row", "death_date", maintain_order=True):
        named = rows.filter(pl.col("insured_id") != "").select("insured_id", "name", "birth_date", "doubt")
        candidates = [Candidate(*each) for each in named.iter_rows()]
        reports.append(HeldReport(file, row, death_date, candidates, None if candidates else rows["doubt"][0]))
    return reports
