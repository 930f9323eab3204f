"""Who a tape's insureds are, which it leaves to be worked out."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES, PREMIUMS
from lifeval.tasks.intake.named_lives import looks_like_name
from lifeval.tasks.reading.people import given_key, name_words
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs

Row = dict[str, Any]
_ID_COLUMNS = {1: "insured_id", 2: "insured2_id"}


class _People:
    """Insureds by social security number, and by name with birth date."""

    def __init__(self) -> None:
        self._ids: dict[object, dict[str, None]] = {}
        self._numbers: dict[str, str] = {}
        self._births: dict[str | None, tuple[object, object]] = {}

    def add(self, row: Row, insured_id: str) -> None:
        for key in self._keys(row):
            self._ids.setdefault(key, {})[insured_id] = None
        self._births[insured_id] = row["birth_date"], row["sex"]
        if row.get("ssn"):
            self._numbers[insured_id] = row["ssn"]

    def find(self, row: Row, preferred: str | None) -> str | None:
        number = row.get("ssn")
        for key in self._keys(row):
            found = [each for each in self._ids.get(key, ()) if not number or self._numbers.get(each, number) == number]
            if found:
                return preferred if preferred in found else found[0]
        return None

    def born_alike(self, row: Row, insured_ids: list[str | None]) -> str | None:
        return next((each for each in insured_ids if self._births.get(each) == (row["birth_date"], row["sex"])), None)

    @staticmethod
    def _keys(row: Row) -> Iterator[object]:
        if row.get("ssn"):
            yield row["ssn"], row["sex"]
        first, last = given_key(row.get("first_name")), name_words(row.get("last_name"))
        # Sellers cut names to initials, which many lives share.
        if len(first) > 1 and last and len(last[-1]) > 1:
            yield first, last[-1], row["birth_date"], row["sex"]


def name_tape_lives(tables: list[Table], stored: Inputs) -> None:
    """Give each life in a tape an insured_id, in every table that came from its row.

    With no id in the tape, it is that of the same person, or else of the policy's insured, or else a new one.
    """
    tapes = [table for table in tables if table.is_from_tape and table.kind is INSUREDS]
    if not tapes:
        return
    people = _People()
    whole = [
        table.rows for table in tables if table.kind is INSUREDS and {"birth_date", "sex"} <= {*table.rows.columns}
    ]
    for rows in (stored.standing(INSUREDS), *whole):
        for row in rows.iter_rows(named=True):
            if row.get("insured_id"):
                people.add(row, row["insured_id"])
    policies = [(table.rows, table.may_be_names) for table in tables if table.kind is POLICIES]
    policies.insert(0, (stored.standing(POLICIES), set()))
    of_policy: dict[tuple[str, int], str] = {
        (policy_id, life): insured_id
        for rows, may_be_names in policies
        for life, column in _ID_COLUMNS.items()
        if column in rows.columns
        for policy_id, insured_id in rows.select("policy_id", column).drop_nulls().iter_rows()
        if not (column in may_be_names and looks_like_name(insured_id))
    }
    for tape in tapes:
        ids, on_record = [], dict(of_policy)
        for row in tape.rows.iter_rows(named=True):
            place = row["policy"], row["life"]
            # Tapes do not agree on which of a couple comes first.
            couple = [on_record.get((row["policy"], life)) for life in (row["life"], *_ID_COLUMNS)]
            before = people.born_alike(row, couple) or of_policy.get(place)
            found = row.get("insured_id") or people.find(row, before) or before or f"{row['policy']}-{row['life']}"
            people.add(row, found)
            of_policy[place] = found
            ids.append(found)
        named = tape.rows.select("source_row", "life", insured_id=pl.Series(ids, dtype=pl.String))
        for table in tables:
            if table.place == tape.place and table.kind is not PREMIUMS:
                table.rows = _with_ids(table, named)


def _with_ids(table: Table, named: pl.DataFrame) -> pl.DataFrame:
    rows = table.rows.drop("insured_id", strict=False)
    if table.kind is not POLICIES:
        rows = rows.join(named, on=["source_row", "life"], how="left", maintain_order="left")
        return _alike_for_each_life(rows) if table.kind is INSUREDS else rows
    for life, column in _ID_COLUMNS.items():
        ids = named.filter(life=life).select("source_row", pl.col("insured_id").alias(column))
        if ids.height or life == 1:
            rows = rows.join(ids, on="source_row", how="left", maintain_order="left")
    return rows


def _alike_for_each_life(rows: pl.DataFrame) -> pl.DataFrame:
    """A life on several policies may be spelt differently, or told in full only once. Facts must still agree."""

    def first(name: str) -> pl.Expr:
        return pl.col(name).drop_nulls().first().over("insured_id")

    return rows.with_columns(
        *(first(name) for name in ("first_name", "last_name", "impairment") if name in rows.columns),
        *(pl.col(name).fill_null(first(name)) for name in ("ssn", "smoker") if name in rows.columns),
    )
