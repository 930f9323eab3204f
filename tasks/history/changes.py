"""What differs between two books."""

import polars as pl

from lifeval.tasks.records.book import Book
from lifeval.tasks.records.standing import PLACE

BOOK_KEYS = {
    "policies": ("policy_id",),
    "lives": ("insured_id",),
    "reports": ("insured_id", "underwriter", "report_date"),
    "schedules": ("policy_id", "as_of"),
}


def changed_rows(before: pl.DataFrame, after: pl.DataFrame, key: tuple[str, ...]) -> pl.DataFrame:
    """Rows that were added, removed or changed. Old values end in `_before`; `was` and `is` say which exist."""
    values = [name for name in after.columns if name not in (*key, *PLACE)]
    both = after.with_columns(pl.lit(True).alias("is")).join(
        before.with_columns(was=True), on=key, how="full", coalesce=True, nulls_equal=True, suffix="_before"
    )
    differs = [pl.col(name).ne_missing(pl.col(f"{name}_before")) for name in values]
    both = both.with_columns(pl.col("was", "is").fill_null(False))
    return both.filter(pl.any_horizontal(pl.col("was") != pl.col("is"), *differs)).sort(key)


def touched_policies(before: Book, after: Book) -> pl.Series:
    """The policies of the second book whose terms, schedules, lives or reports differ from the first's."""
    touched = [pl.lit(False)]
    for name, key in (BOOK_KEYS | {"terms": ("policy_id", "since")}).items():
        old, new = getattr(before, name), getattr(after, name)
        if old is not new and not old.equals(new):
            ids = changed_rows(old, new, key)[key[0]].implode()
            columns = ["policy_id"] if key[0] == "policy_id" else ["insured_id", "insured2_id"]
            touched += [pl.col(column).is_in(ids) for column in columns]
    return after.policies.filter(pl.any_horizontal(touched))["policy_id"]
