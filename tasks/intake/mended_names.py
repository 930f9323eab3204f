"""Rows that come under an old name, or are of a life that was erased."""

from collections.abc import Iterable

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS, OVERRIDES
from lifeval.tasks.intake.named_lives import words_of_name
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.reading.people import split_names
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import ERASED, PERSONAL


def name_hashes(names: Iterable[tuple[str | None, str | None]], key: SsnKey) -> list[str | None]:
    """Of each first and last name, whatever the order of its words."""
    words = [words_of_name(first, last) for first, last in names]
    return [key.hash_of_text(" ".join(sorted(each))) if each else None for each in words]


def under_current_names(table: Table, inputs: Inputs, key: SsnKey) -> None:
    if inputs.mendings.is_empty():
        return
    if (erased := inputs.erasures.explode("name_hashes").drop_nulls("name_hashes")).height:
        _recognise(table, erased.join(inputs.standing(INSUREDS), on="insured_id"), key)
    table.rows = inputs.names.applied(table.rows)
    if "policy" in table.rows.columns:
        table.rows = table.rows.with_columns(pl.col("policy").replace(inputs.names.now["policy"]))


def _recognise(table: Table, erased: pl.DataFrame, key: SsnKey) -> None:
    """A file that knows a life only by name would otherwise bring it back as a new one."""
    rows = table.rows
    ids = dict(erased.select("name_hashes", "insured_id").iter_rows())
    births = dict(erased.select("insured_id", "birth_date").iter_rows())
    born = rows["birth_date"].to_list() if "birth_date" in rows.columns else [None] * rows.height
    for column in table.may_be_names.intersection(rows.columns):
        found = map(ids.get, name_hashes(zip(*split_names(rows[column]), strict=True), key))
        sure = [each if day in (None, births.get(each)) else None for each, day in zip(found, born, strict=True)]
        rows = rows.with_columns(pl.Series(column, sure, pl.String).fill_null(rows[column]))
    if {"first_name", "last_name", "birth_date"} <= set(rows.columns):
        found = map(ids.get, name_hashes(rows.select("first_name", "last_name").iter_rows(), key))
        sure = [each if day and day == births.get(each) else None for each, day in zip(found, born, strict=True)]
        named = pl.Series("insured_id", sure, pl.String)
        if named.count():
            rows = rows.with_columns(rows.get_column("insured_id", default=named).fill_null(named))
    table.rows = rows


def without_erased(table: Table, inputs: Inputs) -> pl.DataFrame:
    """The table's rows, once each has its id. A new override keeps its reason, which is no news of the person."""
    rows = table.rows
    if inputs.mendings.is_empty():
        return rows
    if table.kind is INSUREDS:
        is_kept = ~pl.col("insured_id").is_in(inputs.erasures["insured_id"].implode())
        return rows.with_columns(pl.when(is_kept).then(name) for name in PERSONAL if name in rows.columns)
    if table.kind is OVERRIDES and "reason" in rows.columns:
        erased = inputs.statements[OVERRIDES.name].filter(reason=ERASED).select(*OVERRIDES.key, "reason").unique()
        return rows.update(erased, on=OVERRIDES.key, maintain_order="left")
    return rows
