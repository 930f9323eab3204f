"""The views of the reporting database, with their comments."""

from collections.abc import Iterator
from functools import cache

from lifeval import sql
from lifeval.schemas.columns import Model, columns_of, dtypes_of
from lifeval.schemas.results.changes import Acknowledgement, InputChange
from lifeval.schemas.results.fields import MONEY
from lifeval.schemas.results.market import FaceByRating, Watched
from lifeval.schemas.results.risk import RUN_TABLES
from lifeval.schemas.results.roll_forward import ROLL_FORWARDS, FairValueByQuarter
from lifeval.schemas.results.snapshots import SnapshotRow, Versioned
from lifeval.schemas.results.valuation import RESULTS, WarningRow
from lifeval.tasks.warehouse.database import literal

VIEWS: dict[str, Model] = {
    "snapshots": SnapshotRow,
    **RESULTS,
    **ROLL_FORWARDS,
    "warnings": WarningRow,
    "acknowledgements": Acknowledgement,
    "input_changes": InputChange,
    **{name: model for tables in RUN_TABLES.values() for name, model in tables.items()},
}
"""Only these tables leave the warehouse. None has a name, a birth date or a social security number."""
DERIVED_VIEWS: dict[str, Model] = {
    "fair_value_by_quarter": FairValueByQuarter,
    "watch_list": Watched,
    "face_by_rating": FaceByRating,
}
"""Each is a query on the views above, in the file of its name."""


_SHOWN = "month's approved version, or else its latest."


@cache
def view_statements() -> tuple[str, ...]:
    stored = [statement for name, model in VIEWS.items() for statement in _view_statements(name, model)]
    return (*stored, *(statement for name, model in DERIVED_VIEWS.items() for statement in _derived(name, model)))


def _derived(name: str, model: Model) -> Iterator[str]:
    types = dtypes_of(Versioned) | dtypes_of(model)
    columns = [f'"{each}"::DECIMAL(18, 2) AS "{each}"' if types[each] == MONEY else f'"{each}"' for each in types]
    return _commented(name, sql.view(name).format(columns=", ".join(columns)), model, f"Each {_SHOWN}")


def _view_statements(name: str, model: Model) -> Iterator[str]:
    columns = columns_of(Versioned) | columns_of(model)
    template = sql.view("snapshots" if name == "snapshots" else "results")
    history = template.format(table=name, columns=", ".join(f'"{column}"' for column in columns))
    kind = next((kind for kind, tables in RUN_TABLES.items() if name in tables), None)
    shown = sql.view("shown_runs" if kind else "shown_pairs" if name in ROLL_FORWARDS else "shown")
    for view, select, versions in (
        (f"{name}_history", history, "All versions and runs." if kind else "All versions."),
        (name, shown.format(table=name, kind=kind), f"{'The latest run on each' if kind else 'Each'} {_SHOWN}"),
    ):
        yield from _commented(view, select, model, versions)


def _commented(view: str, select: str, model: Model, versions: str) -> Iterator[str]:
    grain = " ".join((model.__doc__ or "").split())
    yield f"CREATE VIEW {view} AS {select}"
    yield f"COMMENT ON VIEW {view} IS {literal(f'{grain} {versions}')}"
    for column, definition in (columns_of(Versioned) | columns_of(model)).items():
        yield f'COMMENT ON COLUMN {view}."{column}" IS {literal(definition.description)}'
