"""Adding a mending to the record."""

from dataclasses import replace

import polars as pl

from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import MENDING_SCHEMA, Action


def with_mending(stored: Inputs, action: Action, about: str, subject: str, by: str, **facts: object) -> Inputs:
    """`stored` is as the warehouse has it. The result is mended, and ready to store."""
    inputs = stored.with_load(str(action))
    row = {"load_id": inputs.last_load_id, "action": str(action), "about": about, "subject": subject, "made_by": by}
    return replace(inputs, mendings=pl.concat([stored.mendings, pl.DataFrame([row | facts], MENDING_SCHEMA)])).mended()
