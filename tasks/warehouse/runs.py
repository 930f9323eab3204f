"""Risk runs, hedge runs and back-tests into the warehouse."""

from collections.abc import Mapping
from importlib.metadata import version as installed_version

import polars as pl

from lifeval.schemas.columns import conformed
from lifeval.schemas.results.risk import RUN_TABLES
from lifeval.schemas.settings.risk import HedgeSettings, RiskSettings
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import utc_now
from lifeval.tasks.warehouse.snapshots import Snapshot


def store_run(
    warehouse: Database,
    snapshot: Snapshot,
    kind: str,
    about: Mapping[str, object],
    tables: Mapping[str, pl.DataFrame],
) -> tuple[int, dict[str, pl.DataFrame]]:
    """The new run's number, and its tables as they were stored. `kind` is a key of `RUN_TABLES`."""
    run = {"software_version": installed_version("lifeval"), "created_at": utc_now(), **about}
    stored = {}
    with warehouse.transaction():
        run_id = int(warehouse.value(f"SELECT coalesce(max({kind}_run_id), 0) + 1 FROM {kind}_runs"))
        for table, frame in {f"{kind}_runs": pl.DataFrame([run]), **tables}.items():
            rows = conformed(RUN_TABLES[kind][table], frame.with_columns(pl.lit(run_id).alias(f"{kind}_run_id")))
            warehouse.insert(table, rows.with_columns(snapshot_id=snapshot.snapshot_id))
            stored[table] = rows.drop(f"{kind}_run_id")
    return run_id, stored


def simulation_facts(settings: RiskSettings | HedgeSettings) -> dict[str, object]:
    return {"paths": settings.paths, "seed": settings.seed, "settings": settings.model_dump_json()}
