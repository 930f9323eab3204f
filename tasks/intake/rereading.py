"""When new settings or a newer reader change what a file is taken to say, what it was taken to say before must go."""

import polars as pl

from lifeval.schemas.inputs.kinds import Kind
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.loads import append_load
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.records.inputs import WITHDRAWN, statement_schema, value_columns
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import FundWarning


def withdraw_misread(intake: Intake, reading: Reading, kind: Kind, said_now: list[pl.DataFrame]) -> None:
    """Withdraw the keys and columns that these very bytes no longer give.

    What came from an earlier version of the file may instead have been taken out of it, which deletes nothing.
    That stands, with a warning.
    """
    schema = statement_schema(kind)
    values = value_columns(kind)
    now = pl.concat(
        [
            schema.to_frame().select(*kind.key, has="applied"),
            *(
                rows.select(
                    *(
                        pl.col(name) if name in rows.columns else pl.lit(None, schema[name]).alias(name)
                        for name in kind.key
                    ),
                    has=pl.lit([name for name in values if name in rows.columns], schema["applied"]),
                )
                for rows in said_now
            ),
        ]
    )
    now = now.group_by(kind.key).agg(pl.col("has").explode().drop_nulls())
    filled = pl.concat_list(pl.when(pl.col(name).is_not_null()).then(pl.lit(name)) for name in values).list.drop_nulls()
    stale = (
        intake.inputs.stated(kind)
        .join(reading.earlier.select("load_id", "file_hash"), on="load_id", maintain_order="left")
        .unique(kind.key, keep="last", maintain_order=True)
        .join(now, on=kind.key, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(gone=filled.list.set_difference("has"))
        .filter(pl.col("has").is_null() | (pl.col("gone").list.len() > 0))
    )
    sure = stale.filter(file_hash=reading.file_hash)
    if sure.height:
        marks = sure.with_columns(
            *(pl.lit(None, schema[name]).alias(name) for name in values),
            load_id=pl.lit(intake.inputs.last_load_id + 1, pl.Int64),
            applied=pl.concat_list(pl.lit(WITHDRAWN), pl.col("gone").fill_null([])),
        )
        append_load(intake, reading, kind, marks.select(*schema), {"content_hash": "", "columns": []})
        message = f"It now reads differently. Rows of {kind.name} withdrawn: {sure.height:,}."
        intake.warnings.append(FundWarning(Code.MISREAD_WITHDRAWN, reading.file, message))
    unsure = stale.filter(pl.col("file_hash") != reading.file_hash)[kind.key[0]].unique(maintain_order=True)
    if len(unsure):
        message = (
            f"As it is now read, it lacks rows or columns of {kind.name} that an earlier version of it gave, "
            f"for {first_few(unsure.to_list())}. They still stand: if they were misread, retract or correct them."
        )
        intake.warnings.append(FundWarning(Code.MISREAD_MAY_STAND, reading.file, message))
