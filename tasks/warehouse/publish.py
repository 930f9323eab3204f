"""The analysts' copy of the snapshots: built aside and swapped in, so no reader blocks it or sees half."""

from contextlib import closing

from lifeval import sql
from lifeval.schemas.columns import Model, columns_of
from lifeval.schemas.results import RESULTS, FundWarning
from lifeval.schemas.risk import RUN_TABLES
from lifeval.schemas.roll_forward import ROLL_FORWARDS
from lifeval.schemas.snapshots import SnapshotRow, Versioned
from lifeval.tasks.files import replacing
from lifeval.tasks.fund import Fund
from lifeval.tasks.warehouse.database import Database, literal

VIEWS: dict[str, Model] = {
    "snapshots": SnapshotRow,
    **RESULTS,
    **ROLL_FORWARDS,
    "warnings": FundWarning,
    **RUN_TABLES["risk"],
    **RUN_TABLES["hedge"],
}
"""Only these tables leave the warehouse. None has a name, a birth date or a social security number."""

_OLDEST_CLIENT = "v1.0.0"
_SHOWN = "month's approved version, or else its latest."


def publish(warehouse: Database, fund: Fund) -> None:
    with replacing(fund.reporting) as draft:
        warehouse.run(f"ATTACH {literal(str(draft))} AS draft (STORAGE_VERSION '{_OLDEST_CLIENT}')")
        try:
            warehouse.run("CREATE SCHEMA draft.store")
            for table in VIEWS:
                rows = sql.query(table) if table == "snapshots" else f"SELECT * FROM {table}"
                warehouse.run(f"CREATE TABLE draft.store.{table} AS {rows}")
        finally:
            warehouse.run("DETACH draft")
        with closing(Database(draft, storage_compatibility_version=_OLDEST_CLIENT)) as reporting:
            with reporting.transaction():
                for name, model in VIEWS.items():
                    _create_views(reporting, name, model)
            reporting.run("CHECKPOINT")
        # A log that a reader left beside the old file would be replayed into the new one.
        fund.reporting.with_name(f"{fund.reporting.name}.wal").unlink(missing_ok=True)


def _create_views(reporting: Database, name: str, model: Model) -> None:
    columns = columns_of(Versioned) | columns_of(model)
    template = sql.view("snapshots" if name == "snapshots" else "results")
    history = template.format(table=name, columns=", ".join(f'"{column}"' for column in columns))
    grain = " ".join((model.__doc__ or "").split())
    kind = next((kind for kind, tables in RUN_TABLES.items() if name in tables), None)
    shown = sql.view("shown_runs" if kind else "shown_pairs" if name in ROLL_FORWARDS else "shown")
    for view, select, versions in (
        (f"{name}_history", history, "All versions and runs." if kind else "All versions."),
        (name, shown.format(table=name, kind=kind), f"{'The latest run on each' if kind else 'Each'} {_SHOWN}"),
    ):
        reporting.run(f"CREATE VIEW {view} AS {select}")
        comments = [f"COMMENT ON VIEW {view} IS {literal(f'{grain} {versions}')}"]
        comments += [
            f'COMMENT ON COLUMN {view}."{column}" IS {literal(definition.description)}'
            for column, definition in columns.items()
        ]
        reporting.run(";".join(comments))
