"""The same comparison with no fund: the files are read into a passing one, of one policy on one life."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import ILLUSTRATIONS, INSUREDS, LE_REPORTS, POLICIES, Kind
from lifeval.schemas.months import month_end, month_of
from lifeval.schemas.settings import Settings
from lifeval.tasks.analysis.premiums.comparison import PremiumComparison, compare
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.deriving.derive import with_schedules_derived
from lifeval.tasks.intake.ingest import ingest
from lifeval.tasks.intake.validate import validate
from lifeval.tasks.rates.loading import load_rates
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import unfitted_reports


@dataclass(frozen=True)
class Insured:
    """The age is the carrier's. With no LE, the life is on the table."""

    sex: str
    smoker: bool
    le_months: float | None


def compare_files(
    files: dict[str, Path], policy_id: str | None, insured: Insured, settings: Settings
) -> PremiumComparison:
    """`files` is by the name of the kind. The value is at the end of the value date's month, on the LE as given."""
    with TemporaryDirectory(prefix="lifeval-") as folder:
        fund, names = Fund(Path(folder)), {}
        for kind, path in files.items():
            (fund.inbox / kind).mkdir(parents=True)
            names[f"inbox/{kind}/given{path.suffix}"] = str(path)
            shutil.copyfile(path, fund.inbox / kind / f"given{path.suffix}")
        try:
            comparison, warnings = _compare(fund, policy_id, insured, settings)
        except InputError as error:
            raise InputError(replace(each, file=_as_given(each.file or "", names)) for each in error.problems) from None
    found = [each | {"subject": _as_given(each["subject"], names) or ""} for each in warnings]
    return replace(comparison, warnings=[*found, *comparison.warnings])


def _as_given(place: str, names: dict[str, str]) -> str | None:
    return next((place.replace(name, given, 1) for name, given in names.items() if place.startswith(name)), None)


def _compare(
    fund: Fund, policy_id: str | None, insured: Insured, settings: Settings
) -> tuple[PremiumComparison, list[dict[str, str]]]:
    given = ingest(fund, settings, Inputs.empty(), None)
    if given.problems:
        raise InputError(given.problems)
    row = _chosen(given.inputs.standing(ILLUSTRATIONS), policy_id)
    own = {
        name: rows.filter(policy_id=row["policy_id"][0]) if "policy_id" in rows else rows
        for name, rows in given.inputs.statements.items()
    }
    month = max(month_of(day) for day in row.select("value_date", "as_of").row(0) if day)
    _write_the_rest(fund, row, insured, month)
    intake = ingest(fund, settings, replace(given.inputs, statements=own), None)
    assumptions = Assumptions(settings.method, load_rates(Path.cwd(), settings.mortality))
    records = validate(intake, lambda reports, lives: unfitted_reports(reports, lives, assumptions))
    inputs, records, _ = with_schedules_derived(intake.inputs, records, assumptions)
    case = Cases.of(inputs, records, assumptions).of_schedules(row)
    comparison = compare(case, book_at(records, month, month_end(month)), Adjustment())
    return comparison, [each._asdict() for each in given.warnings]


def _chosen(illustrations: pl.DataFrame, policy_id: str | None) -> pl.DataFrame:
    """The policy's latest."""
    rows = illustrations.filter(pl.col("status").ne_missing("retracted"))
    ids = rows["policy_id"].unique(maintain_order=True).to_list()
    if not (policy_id in ids or (policy_id is None and len(ids) == 1)):
        raise InputError(
            [Problem(f"name one of the policies that have an illustration: {first_few(ids) or 'none has'}")]
        )
    return rows.filter(policy_id=policy_id or ids[0]).tail(1)


def _write_the_rest(fund: Fund, row: pl.DataFrame, insured: Insured, month: int) -> None:
    born = pl.col("policy_date").dt.offset_by(pl.format("-{}y", pl.col("issue_age").cast(pl.Int64)))
    figure = {"le_months": insured.le_months} if insured.le_months else {"multiplier": 1.0}
    day = pl.lit(month_end(month))
    tables: dict[Kind, dict[str, Any]] = {
        INSUREDS: {"birth_date": born, "sex": pl.lit(insured.sex), "smoker": insured.smoker},
        POLICIES: {"policy_id": "policy_id", "face_amount": "face_amount", "purchase_date": day},
        LE_REPORTS: {"underwriter": pl.lit("given"), "report_date": day, **figure},
    }
    for kind, columns in tables.items():
        (fund.inbox / kind.name).mkdir()
        row.select(**columns, insured_id=pl.lit("L1")).write_parquet(fund.inbox / kind.name / "rest.parquet")
