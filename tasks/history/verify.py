"""Recomputing snapshots from the warehouse alone, and saying why any does not agree."""

import math
from dataclasses import dataclass, field
from typing import Literal

import polars as pl
from pydantic import ValidationError

from lifeval.schemas.errors import InputError
from lifeval.schemas.results.roll_forward import ROLL_FORWARD_KEYS
from lifeval.schemas.results.valuation import RESULT_KEYS, RESULTS
from lifeval.tasks.deriving.again import not_reproduced
from lifeval.tasks.history.altered_inputs import altered_inputs
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.changes import changed_rows
from lifeval.tasks.history.method_versions import method_of
from lifeval.tasks.history.pairs import load_pair
from lifeval.tasks.history.roll_forward import roll_forward
from lifeval.tasks.records.derived import IS_DERIVED
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.support.progress import track
from lifeval.tasks.valuation.rounding import NEAREST_CENT, STATISTIC_TOLERANCE, Rounding
from lifeval.tasks.warehouse.roll_forwards import read_roll_forward, read_roll_forward_hash, stored_pairs
from lifeval.tasks.warehouse.snapshots import Snapshot, list_snapshots, read_result


@dataclass(frozen=True)
class Verdict:
    snapshot: str
    status: Literal["verified", "tampered", "altered_inputs", "other_method", "not_reproduced"]
    differences: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Verification:
    altered: list[str]
    """What is wrong with the warehouse outside any one snapshot."""
    snapshots: list[Verdict]

    @property
    def is_sound(self) -> bool:
        return not self.altered and all(each.status == "verified" for each in self.snapshots)


def verify_snapshots(archive: Archive, chosen: list[Snapshot], *, progress: bool) -> Verification:
    altered = altered_inputs(archive.warehouse, archive.inputs.unmended or archive.inputs)
    snapshots = list_snapshots(archive.warehouse)
    ids = {each.snapshot_id for each in snapshots}
    highest = archive.warehouse.value("SELECT coalesce(max(snapshot_id), 0) FROM portfolio_values")
    deleted = [f"snapshot number {each} was deleted" for each in range(1, highest + 1) if each not in ids]

    verdicts: dict[int, Verdict] = {}
    derived: set[tuple[object, ...]] = set()
    pairs = set(stored_pairs(archive.warehouse))
    for snapshot in track(chosen, len(chosen), "Verifying", show=progress):
        if altered and snapshot.last_load_id >= altered[0].load_id:
            verdict = Verdict(snapshot.name, "altered_inputs")
        else:
            verdict = verify_snapshot(archive, snapshot)
        if verdict.status == "verified" and (differences := _verify_derived(archive, snapshot, derived)):
            verdict = Verdict(snapshot.name, "not_reproduced", differences)
        if verdict.status == "verified":
            differences = [
                line
                for each in snapshots
                if each.month == snapshot.month - 1 and (snapshot.snapshot_id, each.version) in pairs
                for line in _verify_roll_forward(archive, each, snapshot, verdicts.get(each.snapshot_id))
            ]
            verdict = Verdict(snapshot.name, "tampered", differences) if differences else verdict
        verdicts[snapshot.snapshot_id] = verdict
    return Verification([each.description for each in altered] + deleted, list(verdicts.values()))


def verify_snapshot(archive: Archive, snapshot: Snapshot) -> Verdict:
    try:
        book, assumptions = archive.book(snapshot), archive.assumptions(snapshot)
    except ValidationError:
        return Verdict(snapshot.name, "tampered", ["snapshots: its settings are not valid"])
    method = method_of(snapshot)
    is_known = snapshot.method_version == method.number
    if assumptions.rates_id != snapshot.rates_id:
        return Verdict(snapshot.name, "tampered", ["rates: its table rates do not match their hash"])
    if is_known and method.fingerprint(book, assumptions) != snapshot.fingerprint:
        return Verdict(
            snapshot.name, "tampered", ["snapshots: its settings, dates or loads do not match its fingerprint"]
        )

    stored = {table: read_result(archive.warehouse, snapshot, table) for table in RESULTS}
    is_intact = results_hash(stored) == snapshot.results_hash
    try:
        # Altered figures are no guide to rounding, and following them would hide which they are.
        recomputed = method.value_month(book, assumptions, Rounding(stored) if is_intact else NEAREST_CENT).results
        differences = [
            line
            for table in RESULTS
            for line in _differences(table, stored[table], recomputed.get(table), RESULT_KEYS[table])
        ]
    except InputError as error:
        differences = [problem.cause for problem in error.problems]
    if not is_intact:
        return Verdict(snapshot.name, "tampered", differences or ["its figures do not match their hash"])
    if differences:
        return Verdict(snapshot.name, "not_reproduced" if is_known else "other_method", differences)
    return Verdict(snapshot.name, "verified")


def _verify_derived(archive: Archive, snapshot: Snapshot, done: set[tuple[object, ...]]) -> list[str]:
    """Each schedule is derived once, however many snapshots have it."""
    book = archive.book(snapshot)
    rows = book.schedules.filter(IS_DERIVED)
    places = rows.select("load_id", "source_row").rows()
    new = rows.filter(pl.Series([each not in done for each in places], dtype=pl.Boolean))
    differences = not_reproduced(archive.cases(snapshot, new), book) if new.height else []
    done.update(() if differences else places)
    return differences


def _verify_roll_forward(
    archive: Archive, opening: Snapshot, closing: Snapshot, of_opening: Verdict | None
) -> list[str]:
    """It is recomputed only from a sound opening."""
    stored = {table: read_roll_forward(archive.warehouse, opening, closing, table) for table in ROLL_FORWARD_KEYS}
    is_intact = read_roll_forward_hash(archive.warehouse, opening, closing) in (None, results_hash(stored))
    altered = [] if is_intact else [f"roll_forward from {opening.name}: its figures do not match their hash"]
    is_known = all(each.method_version == method_of(each).number for each in (opening, closing))
    if not is_known or (of_opening and of_opening.status != "verified"):
        return altered
    pair = load_pair(archive, opening, closing)

    def differences(lines: pl.DataFrame | None) -> list[str]:
        recomputed = roll_forward(pair, lines)
        return [
            line
            for table, key in ROLL_FORWARD_KEYS.items()
            for line in _differences(f"{table} from {opening.name}", stored[table], recomputed.get(table), key)
        ]

    if is_intact and not (altered := differences(stored["roll_forward"])):
        return []
    return differences(None) or altered


def _differences(table: str, stored: pl.DataFrame, recomputed: pl.DataFrame | None, key: tuple[str, ...]) -> list[str]:
    """A table that the snapshot's method did not have must be empty."""
    recomputed = stored.clear() if recomputed is None else recomputed
    # Numbering the rows of each key shows up a duplicate, and gives a table of one row a key to join on.
    copy = pl.int_range(pl.len()).over(key) if key else pl.int_range(pl.len())
    lines = []
    for row in changed_rows(
        stored.with_columns(copy=copy), recomputed.with_columns(copy=copy), (*key, "copy")
    ).iter_rows(named=True):
        place = " ".join([table, *(str(row[name]) for name in key)])
        if row["was"] != row["is"]:
            lines.append(f"{place}: {'should not be there' if row['was'] else 'is missing'}")
            continue
        lines += [
            f"{place}: {name} is stored as {row[f'{name}_before']}, and recomputes to {row[name]}"
            for name in recomputed.columns
            if name not in key and not _agree(row[f"{name}_before"], row[name])
        ]
    return lines


def _agree(stored: object, recomputed: object) -> bool:
    if isinstance(stored, float) and isinstance(recomputed, float):
        return math.isclose(stored, recomputed, rel_tol=1e-9, abs_tol=STATISTIC_TOLERANCE)
    return stored == recomputed
