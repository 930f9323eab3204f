"""The commands that write. To soak another, add a line to `CASES`."""

import tarfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

_FORMATS = Path(__file__).parents[2] / "tests" / "data" / "formats"
_SYNTHETIC = {
    "lifeval.toml": "[risk]\npaths = 100",
    "book.csv": "age,sex,face_amount\n70,M,1000000",
    "inbox/insureds/a.csv": "insured_id,birth_date,sex,ssn\nA,1940-03-10,M,900123456\nB,1938-07-01,F,\nC,1936-01-31,M,",
    "inbox/policies/a.csv": "policy_id,insured_id,insured2_id,face_amount,purchase_date,annual_premium\n"
    "P1,A,,1000000,2020-06-15,30000\nP2,B,C,2000000,2021-01-05,40000",
    "inbox/le_reports/a.csv": "insured_id,underwriter,report_date,le_months\n"
    "A,Alder,2020-03-20,100\nB,Alder,2020-11-02,90\nC,Birch,2020-12-12,70",
    "inbox/premiums/a.csv": "policy_id,due_date,amount\nP1,2024-01-01,500",
    "inbox/deaths/deaths_2023-11.csv": "insured_id,death_date\nB,2023-11-02",
}
_LATE_DEATH = {"inbox/deaths/deaths_2024-01.csv": "insured_id,death_date,reported_date\nA,2023-11-20,2024-01-10"}
_NAMED = {"inbox/insureds/b.csv": "insured_id,last_name,impairment\nA,Thistlewood,Cardiac"}
_WARNED_OF = {"inbox/le_reports/b.csv": "insured_id,underwriter,report_date,multiplier\nA,Alder,2020-03-20,2"}

Preparation = str | dict[str, str] | Callable[[Path], object]
"""A command to run in the fund's folder, files to write there, or a function of that folder."""


class Case(NamedTuple):
    name: str
    command: str
    """Run in the fund's folder."""
    before: tuple[Preparation, ...] = ()
    weight: int = 10
    """Its share of the kills."""
    publishes_once: bool = True
    """So that after a kill, reporting.duckdb must be as it was before the command, or as after it."""


def _first_format(folder: Path) -> None:
    with tarfile.open(_FORMATS / "1-eventful.tar.xz") as archive:
        archive.extractall(folder, filter="data")


_VALUED = (_SYNTHETIC, "backfill --from 2023-11 --to 2023-12")

CASES = [
    Case("init", "init .", weight=3),
    Case("first-run", "run --month 2023-12", (_SYNTHETIC,)),
    Case("next-run", "run --month 2024-01", (*_VALUED, _LATE_DEATH)),
    Case("backfill", "backfill --from 2023-10 --to 2023-12", (_SYNTHETIC,)),
    Case("catching-up", "backfill --from 2024-01 --to 2024-03", (*_VALUED, _LATE_DEATH, _WARNED_OF)),
    Case("restatement", "backfill --from 2023-11 --to 2023-12 --known-at 2024-01-31", (*_VALUED, _LATE_DEATH)),
    Case(
        "approve",
        "approve --month 2023-11 --version 1 --by soak",
        (*_VALUED, _LATE_DEATH, "run --month 2023-11 --known-at 2024-01-31"),
    ),
    Case("risk", "risk", _VALUED),
    Case("hedge", "hedge --liabilities book.csv --paths 100 -a 0.5 -b 0.5", _VALUED),
    Case("backtest", "backtest --horizon 6", _VALUED),
    Case("undo", "undo inbox/deaths/deaths_2023-11.csv --by soak", _VALUED),
    Case("rename", "rename policy P1 Q1 --by soak", _VALUED),
    Case("erase", "erase A --by soak", (_SYNTHETIC, _NAMED, *_VALUED[1:])),
    Case("acknowledge", "acknowledge few_deaths fund --why young --by soak", _VALUED),
    Case("report", "report", _VALUED, weight=5),
    Case("explain", "explain P1 --xlsx P1.xlsx", _VALUED, weight=3),
    Case("migration", "run --month 2024-07", (_first_format,)),
    Case("demo", "demo .", weight=1, publishes_once=False),
]
