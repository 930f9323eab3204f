"""The list of snapshots, and their verification, as text for people."""

from collections.abc import Iterator

import polars as pl

from lifeval.tasks.history.verify import Verification

_DIFFERENCES_SHOWN = 10
_VERDICTS = {
    "verified": "agrees to the cent",
    "tampered": "was altered after it was stored",
    "altered_inputs": "was made after inputs that have since been altered, and was not recomputed",
    "other_method": "is as it was stored, but was made under another version of the method, and today's differs",
    "not_reproduced": "is as it was stored, but recomputing it gives other figures",
}


def history_lines(history: pl.DataFrame) -> list[str]:
    if history.is_empty():
        return ["No snapshots."]
    lines = [f"{'Snapshot':<12}{'Known at':<12}{'Made (UTC)':<17}{'Value':>20}{'Receivable':>18}"]
    for row in history.iter_rows(named=True):
        notes = ["restated"] * row["is_restated"]
        if row["is_approved"]:
            notes.append(f"approved by {row['approved_by']} on {row['approved_at']:%Y-%m-%d}")
        notes += ["a newer version is waiting"] * row["newer_version_waiting"]
        notes += ["not shown in the views"] * (not row["is_shown"])
        name = f"{row['month']}@{row['version']}"
        figures = f"{row['value']:>20,.2f}{row['receivable']:>18,.2f}"
        lines.append(
            f"{name:<12}{row['known_at']}  {row['created_at']:%Y-%m-%d %H:%M} {figures}   {'; '.join(notes)}".rstrip()
        )
    return lines


def verification_lines(verification: Verification) -> Iterator[str]:
    yield from (f"Tampered: {line}" for line in verification.altered)
    failed = [each for each in verification.snapshots if each.status != "verified"]
    for verdict in failed:
        yield f"{verdict.snapshot} [{verdict.status}] {_VERDICTS[verdict.status]}"
        yield from (f"  {line}" for line in verdict.differences[:_DIFFERENCES_SHOWN])
        if len(verdict.differences) > _DIFFERENCES_SHOWN:
            yield f"  and {len(verdict.differences) - _DIFFERENCES_SHOWN:,} more; --json lists them all"
    count = len(verification.snapshots)
    yield f"{count - len(failed)} of {count} snapshots agree to the cent."
