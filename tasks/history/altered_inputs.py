"""Stored inputs that no longer match the hashes they were stored with."""

from dataclasses import dataclass

import polars as pl

from lifeval.schemas.inputs.kinds import DERIVED, PREMIUMS, STORED_KINDS
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.series import series_ids
from lifeval.tasks.support.hashing import hash_rows
from lifeval.tasks.warehouse.database import Database


@dataclass(frozen=True)
class AlteredInput:
    load_id: int
    description: str


def altered_inputs(warehouse: Database, inputs: Inputs) -> list[AlteredInput]:
    paths = dict(inputs.loads.select("load_id", "path").iter_rows())
    intact = inputs.series.filter(series_ids(inputs.series) == pl.col("series_id"))["series_id"].implode()
    altered, counts = [], []
    for kind in STORED_KINDS:
        table = f"input_{kind.name}"
        rows = warehouse.frame(f"SELECT * FROM {table}")
        is_broken = pl.col("seal").ne_missing(hash_rows(rows.drop("seal")))
        if kind in (PREMIUMS, DERIVED):
            is_broken |= pl.any_horizontal(~pl.col("premiums", "death_benefits").is_in(intact))
        for load_id, row, key in rows.filter(is_broken).select("load_id", "source_row", kind.key[0]).iter_rows():
            place = f"{paths.get(load_id, 'an unknown file')}, row {row}"
            altered.append(AlteredInput(load_id, f"{table}: {kind.key[0]} {key}, loaded from {place}, was altered"))
        counts.append(rows.group_by("load_id").agg(found=pl.len()))
    miscounted = (
        inputs.loads.join(pl.concat(counts), on="load_id", how="full", coalesce=True)
        .with_columns(pl.col("rows_stored", "found").fill_null(0))
        .filter(pl.col("rows_stored") != pl.col("found"))
    )
    for load_id, path, stored, found in miscounted.select("load_id", "path", "rows_stored", "found").iter_rows():
        altered.append(AlteredInput(load_id, f"load {load_id} of {path} stored {stored} rows, and now has {found}"))
    return sorted(altered, key=lambda each: (each.load_id, each.description))
