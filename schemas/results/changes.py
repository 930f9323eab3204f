"""What a snapshot's new inputs changed, and the warnings that people accepted."""

from datetime import datetime

import pandera.polars as pa

from lifeval.schemas.results.fields import Money, about


class InputChange(pa.DataFrameModel):
    """One row for each record added or removed, and each value changed, since the month before was valued."""

    change_order: int = about("From 1, the largest effect first. Rows that bear on one policy stand together.")
    kind: str = about("The kind of input; or file, policy, insured or underwriter for a mending.")
    subject: str = about("The policy or insured. Null where a file's rows are only counted.", null=True)
    record: str = about("The rest of the record's key, such as its underwriter and date.", null=True)
    change: str = about("added, changed or removed; or undone, renamed, separated or erased.")
    row_count: int = about("1, or how many rows are counted here: a new fund's, and new payments.")
    column_name: str = about("The value that changed, or the main one of a record added or removed.", null=True)
    old_value: str = about("What stood before. Personal data is ***.", null=True)
    new_value: str = about("What stands now. Personal data is ***.", null=True)
    old_file: str = about("The file that gave the old value.", null=True)
    new_file: str = about("The file that gave the new one; for a mending, who made it.", null=True)
    source_row: int = about("The row of new_file.", null=True)
    effect: Money = about(
        "What all the changes to a policy did to its value plus receivable, at the adjustment behind the value. It "
        "stands once, on the first row that bears on the policy, so that the column adds up.",
        null=True,
    )


class Acknowledgement(pa.DataFrameModel):
    """One row for each warning that someone accepted. If that was after the snapshot, it is in warnings too."""

    code: str = about("The kind of warning.")
    subject: str = about("What it concerns.")
    message: str = about("What it says.")
    acknowledged_by: str = about("Who accepted it.")
    reason: str = about("Why.")
    acknowledged_at: datetime = about("When, in UTC.")
