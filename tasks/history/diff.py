"""What differs between two snapshots: settings, inputs, figures and policies."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl

from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.changes import BOOK_KEYS, changed_rows
from lifeval.tasks.history.method_versions import method_of
from lifeval.tasks.records.book import Book, book_at
from lifeval.tasks.records.derived import OF_DERIVATION
from lifeval.tasks.records.standing import PLACE, Records
from lifeval.tasks.records.trades import PART_BOUGHT, PART_SOLD, REINSTATED
from lifeval.tasks.support.money import money
from lifeval.tasks.valuation.rounding import NEAREST_CENT
from lifeval.tasks.warehouse.snapshots import Snapshot, read_result

_UNSHOWN = {"birth_date", "maturity_date", "premiums", "death_benefits"}
"""Personal data, which a maturity at a round age gives away, and schedules, which are stored as hashes."""
_DEATH_COLUMNS = ("death_date", "reported_date")
_PAYMENT = ("policy_id", "paid_date", "type", "amount")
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
    """added, removed or changed; or undone, renamed, separated or erased."""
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
    method_correction: Decimal | None
    """If the method differs: what the later version alone does to the earlier snapshot's value plus receivable."""


def diff_snapshots(archive: Archive, before: Snapshot, after: Snapshot) -> Diff:
    def results(table: str) -> list[pl.DataFrame]:
        return [read_result(archive.warehouse, each, table) for each in (before, after)]

    old, new = (_basis(archive, each) for each in (before, after))
    names = archive.names(before, after)
    books = [
        book_at(Records.of(archive.inputs.up_to(each.last_load_id).renamed(names)), each.month, each.known_at)
        for each in (before, after)
    ]
    values = results("policy_values")
    values[0] = names.policies_as_in(*(each["policy_id"].to_list() for each in values)).applied(values[0])
    totals = results("portfolio_values")
    return Diff(
        before=before.name,
        after=after.name,
        settings=[Change(name, old.get(name), new.get(name)) for name in old | new if old.get(name) != new.get(name)],
        inputs=[*_mendings(archive, before, after), *_input_changes(*books)],
        figures=[Change(name, totals[0][name].item(), totals[1][name].item()) for name in _FIGURES],
        policies=_moves(*values).to_dicts(),
        method_correction=_method_correction(archive, before, after),
    )


def _method_correction(archive: Archive, before: Snapshot, after: Snapshot) -> Decimal | None:
    old, new = sorted((before, after), key=lambda each: each.method_version)
    if old.method_version == new.method_version:
        return None
    method = method_of(new)
    book = method.book_at(archive.records(old.last_load_id), old.month, old.known_at)
    corrected = method.value_month(book, archive.assumptions(old), NEAREST_CENT).results["portfolio_values"]
    stored = read_result(archive.warehouse, old, "portfolio_values")
    moved = Decimal(sum(corrected[name].item() - stored[name].item() for name in ("value", "receivable")))
    return moved if new is after else -moved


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
    payments = book.payments.with_columns(amount=money(pl.col("cents")))
    return {
        "deaths": (deaths, BOOK_KEYS["lives"]),
        "insureds": (book.lives.drop(_DEATH_COLUMNS), BOOK_KEYS["lives"]),
        "policies": (book.policies.drop("face_changed"), BOOK_KEYS["policies"]),
        "trades": (
            book.trades.filter(pl.col("event").is_in([PART_BOUGHT, PART_SOLD, REINSTATED])),
            ("policy_id", "date", "event"),
        ),
        "le_reports": (book.reports, BOOK_KEYS["reports"]),
        "premiums": (book.schedules.drop(*OF_DERIVATION), BOOK_KEYS["schedules"]),
        "transactions": (
            payments.select(*_PAYMENT, *PLACE, copy=pl.int_range(1, pl.len() + 1).over(_PAYMENT)),
            (*_PAYMENT, "copy"),
        ),
        "overrides": (book.overrides, ("policy_id", "as_of")),
        "discount_rates": (book.discount_rates, ("as_of",)),
        "carriers": (book.ratings, ("carrier",)),
        "warnings": (book.warnings.drop("message").unique(), ("code", "subject")),
    }


def _mendings(archive: Archive, *snapshots: Snapshot) -> Iterator[InputChange]:
    first, last = sorted(each.last_load_id for each in snapshots)
    for row in archive.inputs.mendings.filter(pl.col("load_id").is_between(first + 1, last)).iter_rows(named=True):
        names = [Change("name", row["subject"], row["new_name"])] if row["new_name"] else []
        yield InputChange(row["about"], row["subject"], row["action"], names, None, None)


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
            name = " ".join(str(row[each]) for each in key if row[each] is not None and each != "copy")
            yield InputChange(kind, name, change, columns, row.get("file"), row.get("source_row"))


def _moves(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    columns = ("policy_id", "status", "value", "receivable")
    moved = changed_rows(before.select(columns), after.select(columns), ("policy_id",))
    change = pl.sum_horizontal("value", "receivable") - pl.sum_horizontal("value_before", "receivable_before")
    paired = [name for column in columns[1:] for name in (f"{column}_before", column)]
    return moved.select("policy_id", *paired, change=change).sort(-pl.col("change").abs(), "policy_id")
