"""A sheet whose headers run down its side, turned so that they run along the top."""

from dataclasses import replace

import polars as pl

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import Merge, Sheet, grid, numbered, whole_sheet


def transposed(sheet: Sheet) -> Sheet | None:
    """None if it is too long to have been meant that way."""
    widths = list(map(len, sheet.head))
    if not any(widths) or sheet.form == "Parquet":
        return None
    # A text file's rows are as wide as the one that they are read after.
    done = 0 if sheet.is_typed else widths.index(max(widths)) + 1
    frames = [grid(range(1, done + 1), sheet.head[:done], max(widths))] if done else []
    for batch in sheet.batches(done):
        if batch.height and batch["source_row"][-1] > limits.MAX_COLUMNS:
            return None
        if "fault" in batch.columns and batch.drop_nulls(["fault", batch.columns[min(2, batch.width - 1)]]).height:
            return None
        frames.append(batch.drop("fault", strict=False))
    cells = pl.concat(frames)
    every_row = pl.int_range(1, cells["source_row"][-1] + 1, dtype=pl.Int32, eager=True).to_frame("source_row")
    cells = every_row.join(cells, on="source_row", how="left", maintain_order="left").drop("source_row")
    merges = [Merge(each.left + 1, each.right + 1, each.top - 1, each.bottom - 1) for each in sheet.merges]
    turned = {"source_row": pl.col("position") + 1, "position": pl.col("source_row") - 1}
    shown = None if sheet.shown is None else sheet.shown.with_columns(**turned)
    return whole_sheet(replace(sheet, is_transposed=True, shown=shown), numbered(cells.transpose(), 1), merges)
