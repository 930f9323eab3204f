"""Adding a mending to the record."""

from dataclasses import replace

import polars as pl

from lifeval.tasks.records.inputs import LOAD_SCHEMA, Inputs
from lifeval.tasks.records.mendings import MENDING_SCHEMA, Action


def with_mending(stored: Inputs, action: Action, about: str, subject: str, by: str, **facts: object) -> Inputs:
    """`stored` is as the warehouse has it. The result is mended, and ready to store."""
    load_id = stored.last_load_id + 1
    load = dict.fromkeys(("path", "file_hash", "read_with", "content_hash"), "")
    facts_of_load = {"load_id": load_id, "kind": str(action), "reading": 1, "columns": [], "rows_stored": 0}
    row = {"load_id": load_id, "action": str(action), "about": about, "subject": subject, "made_by": by, **facts}
    return replace(
        stored,
        loads=pl.concat([stored.loads, pl.DataFrame([load | facts_of_load], LOAD_SCHEMA)]),
        mendings=pl.concat([stored.mendings, pl.DataFrame([row], MENDING_SCHEMA)]),
    ).mended()
