"""Makes the fund that stands for the current format: `PYTHONPATH=tests python -m support.format_fixture`.

Run it once for each new format, with the code that is released. A released format's file is never made again.
"""

import tarfile
import tempfile
from pathlib import Path

from lifeval import sql
from support.eventful_fund import build
from support.funds import DATA, FundFolder

FORMATS = DATA / "formats"


def unpacked(name, folder):
    with tarfile.open(FORMATS / f"{name}.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return FundFolder(folder)


def _without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        made = FundFolder.empty(Path(scratch) / "fund")
        build(made)
        with tarfile.open(FORMATS / f"{len(sql.migrations())}-eventful.tar.xz", "x:xz") as archive:
            for name in ("lifeval.toml", "inbox", "warehouse.duckdb", "reporting.duckdb", "ssn.key"):
                archive.add(made.folder / name, name, filter=_without_owner)
