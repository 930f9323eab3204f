"""Tables of what the month's files changed, and of the warnings that were accepted."""

import polars as pl

from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.listing import ADDED, CHANGED
from lifeval.tasks.report.table import Table, table_of
from lifeval.tasks.support.workbook import Column
from lifeval.tasks.text.changes import record_name, value_text
from lifeval.tasks.warehouse.views import Views

_MOST_SHOWN = 12
_ONE_OF = {
    "insureds": "Insured",
    "policies": "Policy",
    "le_reports": "LE report on",
    "premiums": "Schedule of",
    "illustrations": "Illustration of",
    "ledgers": "Ledger of",
    "derived_schedules": "Derived schedule of",
    "transactions": "Payment on",
    "overrides": "Override of",
    "discount_rates": "Discount rate from",
    "carriers": "Rating of",
    "deaths": "Death of",
}


def largest_changes_table(views: Views) -> Table | None:
    """For the page. Rows that are added and move nothing are only counted."""
    rows = views.input_changes.filter((pl.col("change") != ADDED) | (pl.col("effect") != 0))
    if rows.is_empty():
        return None
    shown = rows.head(_MOST_SHOWN).to_dicts()

    def side(name: str) -> list[str]:
        return [value_text(row, name) if row["change"] == CHANGED or row[f"{name}_value"] else "" for row in shown]

    columns = [
        Column("Record", [f"{_ONE_OF.get(row['kind'], row['kind'].capitalize())} {record_name(row)}" for row in shown]),
        Column(
            "Change", [" ".join(filter(None, [row["column_name"], row["change"]])).replace("_", " ") for row in shown]
        ),
        Column("Was", side("old")),
        Column("Now", side("new")),
        Column("Effect", [row["effect"] for row in shown], "money"),
    ]
    note = (
        "The effect is on a policy's value plus receivable, of all its changes together. Personal data is starred. "
        f"The workbook has all {views.input_changes.height:,} lines, with their files."
    )
    return Table("Changes to the records, the largest effect first", columns, note)


def changes_table(views: Views) -> Table:
    return table_of(
        "Changes to the records",
        views.input_changes,
        *((name, name.capitalize(), "text") for name in ("kind", "subject", "record", "change")),
        ("row_count", "Rows", "count"),
        ("column_name", "Column", "text"),
        *(
            (name, name.replace("_", " ").capitalize(), "text")
            for name in ("old_value", "new_value", "old_file", "new_file")
        ),
        ("source_row", "Row", "count"),
        ("effect", "Effect", "money"),
    )


def acknowledgements_table(views: Views) -> Table | None:
    if views.acknowledgements.is_empty():
        return None
    return table_of(
        "Warnings that were accepted",
        views.acknowledgements.with_columns(
            pl.col("code").replace({str(code): code.heading for code in Code}), pl.col("acknowledged_at").dt.date()
        ),
        ("code", "Warning", "text"),
        ("subject", "About", "text"),
        ("reason", "Why", "text"),
        ("acknowledged_by", "By", "text"),
        ("acknowledged_at", "On", "date"),
    )
