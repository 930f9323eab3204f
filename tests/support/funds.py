"""A fund on disk, used as a person would use it."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import duckdb
import polars as pl
import pytest
from click.testing import CliRunner

from lifeval.cli import main
from lifeval.flows import revalue
from lifeval.schemas.errors import InputError
from lifeval.tasks.warehouse.database import literal

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
LIFEVAL = [sys.executable, "-m", "lifeval.cli"]
CENT = 0.010001


def lifeval(*arguments):
    """Run the command in this process. An exception that would have been a traceback fails the test."""
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


@cache
def _client():
    """Starting DuckDB takes several times as long as attaching a file to it."""
    return duckdb.connect()


class FundFolder:
    def __init__(self, folder):
        self.folder = Path(folder)

    @classmethod
    def empty(cls, folder):
        fund = cls(folder)
        fund.folder.mkdir()
        fund.settings("")
        return fund

    @classmethod
    def small(cls, folder):
        """Three lives. P1 is on A, and P2 is second-to-die on B and C."""
        fund = cls.empty(folder)
        fund.write("insureds/a.csv", "insured_id,birth_date,sex", "A,1940-03-10,M", "B,1938-07-01,F", "C,1936-01-31,M")
        fund.write(
            "policies/a.csv",
            "policy_id,insured_id,insured2_id,face_amount,purchase_date,annual_premium",
            "P1,A,,1000000,2020-06-15,30000",
            "P2,B,C,2000000,2021-01-05,40000",
        )
        fund.write(
            "le_reports/a.csv",
            "insured_id,underwriter,report_date,le_months",
            "A,Alder,2020-03-20,100",
            "B,Alder,2020-11-02,90",
            "C,Birch,2020-12-12,70",
        )
        return fund

    def settings(self, text):
        (self.folder / "lifeval.toml").write_text(text, encoding="utf-8")

    def path(self, name):
        path = self.folder / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, name, *lines):
        self.path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def edit(self, name, old, new):
        text = self.path(name).read_text(encoding="utf-8")
        assert old in text
        self.path(name).write_text(text.replace(old, new), encoding="utf-8")

    def run(self, month="2023-12", **options):
        return revalue(self.folder, month, **options)

    def problems(self, month="2023-12"):
        with pytest.raises(InputError) as raised:
            self.run(month)
        return raised.value.problems

    def command(self, name, *arguments):
        return lifeval(name, "--fund", self.folder, *arguments)

    def process(self, name, *arguments, **options):
        command = [*LIFEVAL, name, "--fund", str(self.folder), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)

    def query(self, sql, database="reporting"):
        path = self.folder / f"{database}.duckdb"
        with _client().cursor() as connection:
            connection.execute(f'ATTACH {literal(str(path))} AS "{database}" (READ_ONLY)')
            try:
                return connection.execute(f'USE "{database}"').sql(sql).pl()
            finally:
                connection.execute(f'USE memory; DETACH "{database}"')

    def view(self, name, month="2023-12"):
        """A month's rows, with money as floats."""
        rows = self.query(f"FROM {name} WHERE strftime(valuation_date, '%Y-%m') = '{month}' ORDER BY ALL")
        return rows.with_columns(pl.selectors.decimal().cast(pl.Float64))

    def policy(self, policy_id, month="2023-12"):
        return self.view("policy_values", month).row(by_predicate=pl.col("policy_id") == policy_id, named=True)


def codes(summary):
    return {warning.code for warning in summary.warnings}


def places(problems):
    return {(problem.file.removeprefix("inbox/"), problem.row, problem.column) for problem in problems}
