"""Opening the reporting database as an analyst would."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb

from lifeval.schemas.errors import InputError, LifevalError
from lifeval.tasks.support.files import exists
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.database import Database


@contextmanager
def open_published(fund: Fund) -> Iterator[Database]:
    """It reads a copy, since an analyst who has the file open for writing shuts out other readers."""
    if not exists(fund.reporting):
        raise InputError(f"there is no {fund.reporting.name} yet: `lifeval run` publishes it")
    with tempfile.TemporaryDirectory(prefix="lifeval-") as scratch:
        copy = shutil.copyfile(fund.reporting, Path(scratch) / fund.reporting.name)
        try:
            with closing(Database(copy, read_only=True)) as reporting:
                yield reporting
        except (duckdb.IOException, duckdb.CatalogException) as error:
            raise LifevalError(
                f"{fund.reporting} is damaged or out of date: `lifeval run` publishes it again. {error}"
            ) from None
