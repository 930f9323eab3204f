"""Makes the small fund that stands for the current format: `PYTHONPATH=tests python -m support.format_fixture`.

Run it once for each new format. A released format's file is never made again.
"""

import tarfile
import tempfile
from datetime import date
from pathlib import Path

from lifeval import sql
from lifeval.flows import backfill
from support.funds import DATA, FundFolder

FORMATS = DATA / "formats"


def build(fund):
    """Synthetic, with something in every table."""
    fund.write("insureds/b.csv", "insured_id,birth_date,sex,ssn", "A,1940-03-10,M,900123456")
    premiums = ["P1,2024-01-01,500,,", "P1,2024-06-01,700,900000,2023-12-01"]
    fund.write("premiums/a.csv", "policy_id,due_date,amount,death_benefit,as_of", *premiums)
    fund.write("deaths/a.csv", "insured_id,death_date,reported_date", "B,2023-11-20,2023-12-10")
    backfill(fund.folder, "2023-11", "2023-12", prefect=False)
    fund.command("approve", "--month", "2023-11", "--by", "a test")
    fund.edit("le_reports/a.csv", ",100", ",110")
    fund.settings("[mortality]\nimprovement = 'G2'\nfit = 'rate'")
    fund.run("2023-11", known_at=date(2023, 12, 31), prefect=False)
    fund.run(prefect=False)
    book = fund.folder / "book.csv"
    book.write_text("policy_id,birth_date,sex,face_amount\nW1,1955-01-01,M,1000000\n")
    for command in (["risk"], ["hedge", "--liabilities", book]):
        assert fund.command(*command, "--paths", 200).exit_code == 0


if __name__ == "__main__":
    FORMATS.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        made = FundFolder.small(Path(scratch) / "fund")
        build(made)
        with tarfile.open(FORMATS / f"{len(sql.migrations())}.tar.xz", "w:xz") as archive:
            for name in ("lifeval.toml", "warehouse.duckdb", "ssn.key"):
                archive.add(made.folder / name, name)
