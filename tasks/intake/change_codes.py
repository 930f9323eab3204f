"""The code that says whether a row of a death list adds a death, changes one or deletes one."""

from datetime import date
from typing import Any

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS
from lifeval.tasks.reading.people import plain_words
from lifeval.tasks.records.inputs import Inputs

Row = dict[str, Any]

_DELETES = frozenset(
    plain_words("D DEL DELETE DELETED DELETION REMOVE REMOVED REMOVAL RETRACT RETRACTED RETRACTION WITHDRAW WITHDRAWN")
)
_EDITS = frozenset(
    plain_words("A ADD ADDED ADDITION NEW INSERT C CHG CHANGE CHANGED U UPDATE UPDATED CORRECTION CORRECTED AMENDED")
)
_NEUTRAL = frozenset(
    plain_words(
        "DEATH DEAD DIED DECEASED MATURITY MATURED CLAIM CONFIRMED VERIFIED PROOF CERTIFICATE OBIT OBITUARY "
        "DMF SSA SSDI STATE NOTICE NOTIFICATION REPORT RECORD OF NATURAL ACCIDENT ACCIDENTAL"
    )
)
_UNKNOWN_CODE = "the row's code is not one for an addition, a change or a deletion"
_AMBIGUOUS_D = "the row's code, D, may mean death or delete"
_OTHER_SOURCE = "the row deletes a death that a named source reports"


def is_deletion(code: str | None) -> bool:
    return not _DELETES.isdisjoint(plain_words(code))


def with_changes(rows: list[Row], codes: pl.Series, inputs: Inputs) -> list[Row]:
    """Matched rows, each with the status that its code means, or held. `codes` are all those in the file."""
    standing = inputs.standing(DEATHS).sort("reported_date").unique(["insured_id", "source"], keep="last")
    dead = standing.filter(pl.col("status").ne_missing("retracted"))
    sources: dict[str, set[str | None]] = {}
    for insured_id, source in dead.select("insured_id", "source").iter_rows():
        sources.setdefault(insured_id, set()).add(source)
    has_edits = any(_EDITS.intersection(plain_words(code)) for code in codes.unique())
    known = set(standing["insured_id"])
    changed = []
    for row in rows:
        words, status, doubt = set(plain_words(row["change"])), row.get("status") or "confirmed", None
        if words == {"D"} and not has_edits and row["insured_id"] not in known:
            doubt = _AMBIGUOUS_D
        elif words & _DELETES and words <= _DELETES | _NEUTRAL:
            status = "retracted"
            if not row.get("source") and sources.get(row["insured_id"], set()) - {None}:
                doubt = _OTHER_SOURCE
        elif not words <= _EDITS | _NEUTRAL:
            doubt = _UNKNOWN_CODE
        changed.append(row | {"status": status, "doubt": row["doubt"] or doubt})
    return _without_superseded(changed)


def _without_superseded(rows: list[Row]) -> list[Row]:
    """A later row replaces an earlier one of the same life, but a delete does not undo a death on another day."""
    last: dict[tuple[str, str | None, date | None], Row] = {}
    for row in rows:
        if row["doubt"]:
            continue
        key = row["insured_id"], row.get("source"), row.get("reported_date")
        before = last.get(key)
        is_of_another = before and before["status"] != "retracted" and before["death_date"] != row["death_date"]
        if not (row["status"] == "retracted" and is_of_another):
            last[key] = row
    return sorted([*last.values(), *(row for row in rows if row["doubt"])], key=lambda row: row["source_row"])
