"""The warning of a file's unused columns, in the runs after the one that read it."""

import json
from collections.abc import Collection, Iterator

import polars as pl

from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.tasks.reading.headers.layout import renamed_headers
from lifeval.tasks.reading.headers.names import header_key
from lifeval.tasks.reading.unused_columns import UnusedColumn, unused_warnings
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.warnings import FundWarning


def still_unused(
    stored: Inputs, read_now: Collection[str], in_inbox: Collection[str], settings: ColumnSettings
) -> Iterator[FundWarning]:
    """A file that has left the inbox cannot be read again, so any setting for the header settles it."""
    last = stored.loads.unique("path", keep="last", maintain_order=True).filter(pl.col("unused_columns").is_not_null())
    for path, listed in last.select("path", "unused_columns").iter_rows():
        columns = [UnusedColumn(*each) for each in json.loads(listed)]
        if path not in in_inbox:
            columns = [
                each
                for each in columns
                if not each.is_partly_read and header_key(each.header) not in renamed_headers(settings, each.folder)
            ]
        if path not in read_now:
            yield from unused_warnings(path, columns)
