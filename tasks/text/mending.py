"""What a mending did, as text for people."""

from collections.abc import Iterator

from lifeval.tasks.mending.consequences import Consequences
from lifeval.tasks.mending.erasing import Erasure
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.text.changes import change_lines, wrong_month_lines

_MOST_PROBLEMS = 10


def consequence_lines(consequences: Consequences) -> Iterator[str]:
    yield from change_lines(consequences.changes, "--json lists them all")
    yield from wrong_month_lines(consequences.wrong_months)
    if problems := consequences.problems:
        files = first_few(sorted({each.file or "" for each in problems}))
        yield f"Runs will stop until you send the missing records again, or also undo {files}:"
        yield from (f"  {each.describe(show_value=True)}" for each in problems[:_MOST_PROBLEMS])
    yield "Stored snapshots are as they were. The next run takes this in."


def erasure_lines(erasure: Erasure) -> Iterator[str]:
    yield (
        f"{erasure.insured_id} is erased from every stored version: names, social security number, impairment, and "
        "the reasons for overrides and acknowledgements."
    )
    yield "What stays, since the figures rest on it:"
    yield f"  the identifiers {', '.join([erasure.insured_id, *erasure.other_ids])}; birth date, sex and smoking status"
    yield "  the LE reports, and any death with its source"
    if erasure.policies:
        yield f"  the terms, schedules and payments of {first_few(erasure.policies)}"
    yield "  a hash of the name under the fund's key, so that old files cannot bring it back"
    if erasure.resealed:
        yield f"Snapshots that had some of the text, and were sealed again: {first_few(erasure.resealed)}."
    if erasure.is_tracked:
        yield "A policy on this life is open. The Death Master File, or a number alone, no longer finds it."
    yield "Still holding the person, for you to delete or edit:"
    yield from (f"  {path}" for path in erasure.files)
    yield "  any file that has not been loaded, and any backup or report kept elsewhere"
