"""Everything that a fund's files have said, load by load, and what stands after the corrections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.inputs.kinds import (
    DEATHS,
    INSUREDS,
    LE_REPORTS,
    LEDGERS,
    POLICIES,
    PREMIUMS,
    STORED_KINDS,
    TRANSACTIONS,
    Kind,
)
from lifeval.tasks.records.doubts import DOUBT_SCHEMA, with_subjects_renamed
from lifeval.tasks.records.mendings import MENDING_SCHEMA, Action, Names, without_undone
from lifeval.tasks.records.series import SERIES_SCHEMA

LOAD_SCHEMA = pl.Schema(
    {
        "load_id": pl.Int64(),
        "kind": pl.String(),
        "path": pl.String(),
        "sheet": pl.String(),
        "reading": pl.Int64(),
        "file_hash": pl.String(),
        "read_with": pl.String(),
        "matched_with": pl.String(),
        "content_hash": pl.String(),
        "columns": pl.List(pl.String),
        "covers_month": pl.Int64(),
        "rows_stored": pl.Int64(),
        "unused_columns": pl.String(),
    }
)
_PROVENANCE = {"load_id": pl.Int64(), "source_row": pl.Int64(), "applied": pl.List(pl.String)}
_STATES_KEPT = 3
WITHDRAWN = "withdrawn"
"""First in `applied`, it takes back what the path said before of that key: the columns that follow, or else all."""


@cache
def statement_schema(kind: Kind) -> pl.Schema:
    """A statement is one row of one load: or a whole ledger, or a whole schedule, naming its two series."""
    columns = dtypes_of(kind.model)
    if kind is PREMIUMS:
        columns = {name: columns[name] for name in (*kind.key, "status")}
        columns |= {"premiums": pl.String(), "death_benefits": pl.String()}
    if kind is LEDGERS:
        columns = {name: columns[name] for name in kind.key} | {"years": pl.String()}
    if kind is TRANSACTIONS:
        columns |= {"cents": pl.Int64(), "occurrence": pl.Int64()}
    if kind is DEATHS:
        columns |= {"doubt": pl.String()}
    return pl.Schema({**_PROVENANCE, **columns})


def value_columns(kind: Kind) -> list[str]:
    return [name for name in statement_schema(kind) if name not in (*_PROVENANCE, *kind.key, "doubt")]


@dataclass(frozen=True)
class Inputs:
    loads: pl.DataFrame
    statements: Mapping[str, pl.DataFrame]
    """By the name of the kind, in the order of their loads."""
    series: pl.DataFrame
    """Of those not yet stored, one with no series_id repeats another, and is to be passed over."""
    doubts: pl.DataFrame
    mendings: pl.DataFrame
    unmended: Inputs | None = None
    """Once the mendings are applied: the inputs as stored, at least up to the last of them."""
    _standing: dict[str, list[tuple[pl.DataFrame, pl.DataFrame]]] = field(default_factory=dict, repr=False)
    """By kind: statements, and what stands of them. Copies share it, since a load changes only its own kind."""

    @classmethod
    def empty(cls) -> Inputs:
        statements = {kind.name: statement_schema(kind).to_frame() for kind in STORED_KINDS}
        return cls(
            LOAD_SCHEMA.to_frame(),
            statements,
            SERIES_SCHEMA.to_frame(),
            DOUBT_SCHEMA.to_frame(),
            MENDING_SCHEMA.to_frame(),
        )

    @property
    def last_load_id(self) -> int:
        return int(self.loads["load_id"].to_numpy().max(initial=0))

    def up_to(self, load_id: int) -> Inputs:
        """As they were once that load was in."""
        if self.unmended is not None and load_id < self.mendings["load_id"][-1]:
            return self.unmended.up_to(load_id).mended()
        loaded = pl.col("load_id") <= load_id
        return replace(
            self,
            statements={name: frame.filter(loaded) for name, frame in self.statements.items()},
            **{name: getattr(self, name).filter(loaded) for name in ("loads", "doubts", "mendings")},
        )

    def mended(self) -> Inputs:
        """From those that are stored: without the files that were undone, and under the current names."""
        if self.mendings.is_empty():
            return self
        loads, statements = without_undone(self.loads, self.statements, self.mendings)
        doubts = self.doubts.join(loads, on="load_id", how="semi", maintain_order="left")
        return replace(self, loads=loads, statements=statements, doubts=doubts, unmended=self).renamed(self.names)

    def renamed(self, names: Names) -> Inputs:
        if not names:
            return self
        statements = {kind: names.applied(frame) for kind, frame in self.statements.items()}
        return replace(self, statements=statements, doubts=with_subjects_renamed(names.applied(self.doubts), names.now))

    def with_load(self, kind: str, statements: pl.DataFrame | None = None, **facts: object) -> Inputs:
        """The next one. The `facts` are the columns of `LOAD_SCHEMA` that are not as for a load with no file."""
        load = {"load_id": self.last_load_id + 1, "kind": kind, "reading": 1, "columns": [], "rows_stored": 0}
        load |= dict.fromkeys(("path", "file_hash", "read_with", "content_hash"), "")
        added = {}
        if statements is not None:
            load["rows_stored"] = statements.height
            added[kind] = pl.concat([self.statements[kind], statements], rechunk=True)
        loads = pl.concat([self.loads, pl.DataFrame([load | facts], LOAD_SCHEMA)], rechunk=True)
        return replace(self, loads=loads, statements={**self.statements, **added})

    def with_doubts(self, doubts: Iterable[pl.DataFrame]) -> Inputs:
        return replace(self, doubts=pl.concat([self.doubts, *doubts]).sort("load_id", maintain_order=True))

    @cached_property
    def names(self) -> Names:
        return Names.of(self.mendings)

    @cached_property
    def erasures(self) -> pl.DataFrame:
        erased = self.mendings.filter(action=Action.ERASE).select("load_id", "name_hashes", insured_id="subject")
        return self.names.applied(erased)

    @property
    def count_of_named(self) -> int:
        """Of policies, insureds and underwriters. A rename that joins two lowers it."""
        named = ((POLICIES, "policy_id"), (INSUREDS, "insured_id"), (LE_REPORTS, "underwriter"))
        return sum(self.statements[kind.name][column].n_unique() for kind, column in named)

    def stated(self, kind: Kind) -> pl.DataFrame:
        """Every statement of a kind that is neither held nor withdrawn, with its `path`, `sheet` and `file`."""
        statements = self._placed(kind)
        if kind is DEATHS:
            statements = statements.filter(pl.col("doubt").is_null())
        return _without_withdrawn(statements, kind)

    def held_deaths(self) -> pl.DataFrame:
        """Reports that name no life for certain: one row for each candidate, or one with an empty insured_id."""
        return self._placed(DEATHS).filter(pl.col("doubt").is_not_null())

    def _placed(self, kind: Kind) -> pl.DataFrame:
        file = pl.coalesce(pl.format("{}[{}]", "path", "sheet"), "path")
        files = self.loads.select("load_id", "path", "sheet", file=file)
        return self.statements[kind.name].join(files, on="load_id", maintain_order="left")

    def standing(self, kind: Kind) -> pl.DataFrame:
        """One row a key, in key order: each column's last applied value, and the last file and row."""
        statements, known = self.statements[kind.name], self._standing.setdefault(kind.name, [])
        for made_from, standing in known:
            if made_from is statements:
                return standing
        standing = self._last_applied(kind)
        known[:] = [*known[1 - _STATES_KEPT :], (statements, standing)]
        return standing

    def _last_applied(self, kind: Kind) -> pl.DataFrame:
        values, place = value_columns(kind), ["load_id", "file", "source_row"]
        if self.statements[kind.name].is_empty():
            schema = {**statement_schema(kind), "file": pl.String()}
            return pl.DataFrame(schema={name: schema[name] for name in (*kind.key, *values, *place)})
        stated = self.stated(kind).filter(pl.col("applied").list.len() > 0)
        position = pl.int_range(pl.len())
        last = (
            stated.select(
                *kind.key,
                position.alias("place"),
                *(pl.when(pl.col("applied").list.contains(name)).then(position).alias(name) for name in values),
            )
            .group_by(kind.key)
            .max()
            .sort(kind.key)
        )
        return last.select(kind.key).with_columns(
            *(stated[name].gather(last[name]) for name in values),
            *(stated[name].gather(last["place"]) for name in place),
        )


def _without_withdrawn(stated: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    withdraws = pl.col("applied").list.contains(WITHDRAWN)
    marks = stated.filter(withdraws)
    if marks.is_empty():
        return stated
    kept = stated.filter(~withdraws)
    for (load_id,), group in marks.group_by("load_id", maintain_order=True):
        gone = group.select("path", *kind.key, gone=pl.col("applied").list.slice(1)).unique(["path", *kind.key])
        hit = pl.col("gone").is_not_null() & (pl.col("load_id") < load_id)
        kept = (
            kept.join(gone, on=["path", *kind.key], how="left", nulls_equal=True, maintain_order="left")
            .filter(~(hit & (pl.col("gone").list.len() == 0)))
            .with_columns(
                *(pl.when(~(hit & pl.col("gone").list.contains(name))).then(name) for name in value_columns(kind)),
                applied=pl.when(hit).then(pl.col("applied").list.set_difference("gone")).otherwise("applied"),
            )
            .drop("gone")
        )
    return kept
