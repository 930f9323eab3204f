"""What differs between two snapshots: settings, inputs, figures and policies."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.changes import BOOK_KEYS, changed_rows
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.standing import PLACE
from lifeval.tasks.warehouse.snapshots import Snapshot, read_result

_UNSHOWN = {"birth_date", "premiums", "death_benefits"}
"""Personal data, and schedules, which are stored as hashes."""
_DEATH_COLUMNS = ("death_date", "reported_date")
_FIGURES = ("value", "receivable", "policies_in_force", "actual_deaths", "expected_deaths", "haircut", "alpha")


@dataclass(frozen=True)
class Change:
    name: str
    before: Any
    after: Any


@dataclass(frozen=True)
class InputChange:
    kind: str
    key: str
    change: str
    """added, removed or changed."""
    columns: list[Change]
    file: str | None
    row: int | None


@dataclass(frozen=True)
class Diff:
    before: str
    after: str
    settings: list[Change]
    inputs: list[InputChange]
    figures: list[Change]
    policies: list[dict[str, Any]]
    """Those whose status, value or receivable moved, largest move first."""


def diff_snapshots(archive: Archive, before: Snapshot, after: Snapshot) -> Diff:
    def results(table: str) -> list[pl.DataFrame]:
        return [read_result(archive.warehouse, each, table) for each in (before, after)]

    old, new = (_basis(archive, each) for each in (before, after))
    totals = results("portfolio_values")
    return Diff(
        before=before.name,
        after=after.name,
        settings=[Change(name, old.get(name), new.get(name)) for name in old | new if old.get(name) != new.get(name)],
        inputs=list(_input_changes(archive.book(before), archive.book(after))),
        figures=[Change(name, totals[0][name].item(), totals[1][name].item()) for name in _FIGURES],
        policies=_moves(*results("policy_values")).to_dicts(),
    )


def _basis(archive: Archive, snapshot: Snapshot) -> dict[str, Any]:
    sections = json.loads(archive.assumptions(snapshot).settings.model_dump_json())
    return {
        "known_at": snapshot.known_at,
        "method_version": snapshot.method_version,
        "table_rates": snapshot.rates_id[:12],
        **{f"{section}.{key}": value for section, keys in sections.items() for key, value in keys.items()},
    }


def _parts(book: Book) -> dict[str, tuple[pl.DataFrame, tuple[str, ...]]]:
    deaths = book.lives.select("insured_id", *_DEATH_COLUMNS).drop_nulls()
    return {
        "deaths": (deaths, BOOK_KEYS["lives"]),
        "insureds": (book.lives.drop(_DEATH_COLUMNS), BOOK_KEYS["lives"]),
        "policies": (book.policies, BOOK_KEYS["policies"]),
        "le_reports": (book.reports, BOOK_KEYS["reports"]),
        "premiums": (book.schedules, BOOK_KEYS["schedules"]),
        "warnings": (book.warnings.drop("message").unique(), ("code", "subject")),
    }


def _input_changes(before: Book, after: Book) -> Iterator[InputChange]:
    old = _parts(before)
    for kind, (frame, key) in _parts(after).items():
        values = [name for name in frame.columns if name not in (*key, *PLACE)]
        for row in changed_rows(old[kind][0], frame, key).iter_rows(named=True):
            change = "changed" if row["was"] and row["is"] else "added" if row["is"] else "removed"
            differing = [name for name in values if row[name] != row[f"{name}_before"]]
            columns = [
                Change(name, *(["***"] * 2 if name in _UNSHOWN else [row[f"{name}_before"], row[name]]))
                for name in (differing if change == "changed" or kind == "deaths" else [])
            ]
            name = " ".join(str(row[each]) for each in key if row[each] is not None)
            yield InputChange(kind, name, change, columns, row.get("file"), row.get("source_row"))


def _moves(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    columns = ("policy_id", "status", "value", "receivable")
    moved = changed_rows(before.select(columns), after.select(columns), ("policy_id",))
    change = pl.sum_horizontal("value", "receivable") - pl.sum_horizontal("value_before", "receivable_before")
    paired = [name for column in columns[1:] for name in (f"{column}_before", column)]
    return moved.select("policy_id", *paired, change=change).sort(-pl.col("change").abs(), "policy_id")
