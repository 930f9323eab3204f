"""Changes to who an insured is, or to whose life a policy is on."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Comparison
from lifeval.tasks.changes.wording import ADVICE, COLUMN
from lifeval.tasks.intake.likeness import are_any_near
from lifeval.tasks.reading.people import name_words
from lifeval.tasks.records.cells import CELL, cell_history
from lifeval.tasks.records.doubts import doubts_for


def identities_changed(
    fresh: pl.DataFrame, changed: pl.DataFrame, doubted: pl.DataFrame, comparison: Comparison
) -> Iterator[pl.DataFrame]:
    """A value that was doubted may be replaced by a third, which is no more likely."""
    replaced = changed.drop_nulls(["old", "new"])
    rows = pl.concat(
        [replaced.filter(pl.col("column_name").is_in(["birth_date", "sex", "ssn"])), _renamed_wholly(replaced)]
    )
    if rows.height:
        history = cell_history(comparison.before, INSUREDS, rows.select("insured_id"))
        again = rows.join(doubted, on=CELL, how="semi", nulls_equal=True)
        rows = pl.concat(
            [
                rows.join(fresh, on="number", how="semi"),
                again.join(history, on=["insured_id", "column_name", "cell"], how="anti"),
            ]
        )
        message = pl.format(
            f"{{}} changes this life's {{}} from what {{}} gave. {ADVICE}",
            "file",
            COLUMN.replace({"ssn": "social security number", "last name": "whole name"}),
            "old_file",
        )
        yield doubts_for(rows, Code.IDENTITY_CHANGED, "insured", "insured_id", message)
    rows = fresh.filter(pl.col("column_name").is_in(["insured_id", "insured2_id"]), pl.col("old").is_not_null())
    message = pl.format(
        f"{{}} has {{}} as an insured, where {{}} had {{}}. {ADVICE}",
        *("file", pl.col("new").fill_null("nobody"), "old_file", "old"),
    )
    yield doubts_for(rows, Code.IDENTITY_CHANGED, "policy", "policy_id", message)


def _renamed_wholly(changed: pl.DataFrame) -> pl.DataFrame:
    """A report of the death under the old name would be taken for a stranger's."""
    names = changed.filter(pl.col("column_name").is_in(["first_name", "last_name"]))
    words: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for insured_id, old, new in (
        names.filter(pl.len().over("insured_id") == 2).select("insured_id", "old", "new").iter_rows()
    ):
        words[insured_id][0].extend(name_words(old))
        words[insured_id][1].extend(name_words(new))
    others = [each for each, (old, new) in words.items() if not are_any_near(old, new)]
    return names.filter(pl.col("insured_id").is_in(others), column_name="last_name")
