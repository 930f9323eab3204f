"""Changes to a record that are more often a mistake than not."""

from collections.abc import Iterator

import polars as pl

from lifeval.schemas.inputs.kinds import (
    DEATHS,
    DERIVED,
    DISCOUNT_RATES,
    INSUREDS,
    LE_REPORTS,
    POLICIES,
    PREMIUMS,
    TRANSACTIONS,
    Kind,
)
from lifeval.schemas.months import month_end, month_name
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Basis, Comparison
from lifeval.tasks.changes.identities import identities_changed
from lifeval.tasks.changes.listing import ADDED, CHANGED, MOVES_NO_VALUE
from lifeval.tasks.changes.wording import ADVICE, COLUMN, shown
from lifeval.tasks.records.cells import CELL, cell_history, record_columns
from lifeval.tasks.records.doubts import doubts_for
from lifeval.tasks.records.policy_rows import CLOSING, IS_CHANGE
from lifeval.tasks.records.trades import REINSTATED

_COMES_AND_GOES = ("status", "surrender_value", "claim_status", "claim_allowance", *CLOSING)
_LARGE_MOVE, _LEAST_MOVE_OF_FACE = 0.25, 0.005
_MUCH_SHORTER, _LEAST_MONTHS_LOST = 0.5, 12
_AMOUNTS, _MANY_TIMES = ("face_amount", "annual_premium", "purchase_price", "closed_amount"), 8


def unlikely_changes(comparison: Comparison, open_doubts: pl.DataFrame, past: Basis | None) -> Iterator[pl.DataFrame]:
    """`past` is the basis of the latest snapshot."""
    changed = comparison.changes.filter(change=CHANGED).with_columns(cell="new")
    if changed.height:
        # To take back what was doubted is to settle it.
        doubted = open_doubts.filter(pl.col("code") != Code.LARGE_CORRECTION)
        fresh = changed.join(doubted, on=CELL, how="anti", nulls_equal=True, maintain_order="left")
        yield from identities_changed(fresh, changed, doubted, comparison)
        yield _reopened(changed)
        for kind in (INSUREDS, POLICIES, LE_REPORTS, PREMIUMS):
            if (own := fresh.filter(~MOVES_NO_VALUE, kind=kind.name)).height:
                yield from _corrections_undone(own, kind, comparison)
        yield _schedules_shortened(changed.filter(column_name="premiums"), comparison)
    yield from _corrections_outdated(comparison)
    large = [] if past is None else list(_large_corrections(comparison, past))
    yield from large
    if changed.height:
        slips = _slips_of_a_digit(changed.join(open_doubts, on=CELL, how="anti", nulls_equal=True))
        yield slips.join(large[0], on="subject", how="anti") if large else slips


def _slips_of_a_digit(changed: pl.DataFrame) -> pl.DataFrame:
    """Whatever their date, and though they may move no value."""
    old, new = (pl.col(side).cast(pl.Float64, strict=False) for side in ("old", "new"))
    least = pl.min_horizontal(old, new)
    rows = changed.filter(
        pl.col("column_name").is_in(_AMOUNTS), old > 0, new > 0, pl.max_horizontal(old, new) >= _MANY_TIMES * least
    )
    message = pl.format(
        f"{{}} changes its {{}} from {{}} to {{}}. {ADVICE}", "file", COLUMN, shown("old"), shown("new")
    )
    return doubts_for(rows, Code.LARGE_CORRECTION, "policy", "policy_id", message)


def _reopened(changed: pl.DataFrame) -> pl.DataFrame:
    is_open = pl.col("new").is_null() | (pl.col("new") == REINSTATED)
    rows = changed.filter(is_open, pl.col("old") != REINSTATED, column_name="closed_reason")
    dates = changed.filter(column_name="closed_date").select("policy_id", "dated", on=pl.format(" on {}", "old"))
    message = pl.format(
        "{} had closed it as {}{}. {} leaves that {}, so it is valued as if it had never left. "
        "If it did leave, undo the file or send the closing again.",
        "old_file",
        pl.col("old").str.replace("_", " "),
        pl.col("on").fill_null(""),
        "file",
        pl.col("new").fill_null("blank"),
    )
    rows = rows.join(dates, on=["policy_id", "dated"], how="left", nulls_equal=True)
    return doubts_for(rows, Code.POLICY_REOPENED, "policy", "policy_id", message)


def _corrections_undone(changed: pl.DataFrame, kind: Kind, comparison: Comparison) -> Iterator[pl.DataFrame]:
    """The new value is one that the cell had before, and that a file corrected."""
    changed = changed.filter(~pl.col("column_name").is_in(_COMES_AND_GOES))
    history = cell_history(comparison.after, kind, changed.select(kind.key[0])).with_columns(**record_columns(kind))
    later = history.with_columns(pl.col("file", "load_id").shift(-1).over(CELL).name.suffix("_next"))
    corrected = later.drop_nulls("load_id_next").select(*CELL, "cell", corrected_in="file_next", at="load_id_next")
    rows = changed.join(corrected, on=[*CELL, "cell"], nulls_equal=True).filter(pl.col("at") < pl.col("load_id"))
    rows = rows.sort("number", "at").unique("number", keep="last", maintain_order=True)
    yield _undone(rows, kind, f"{{}} puts back the {{}} that {{}} had corrected: from {{}} to {{}}. {ADVICE}")


def _corrections_outdated(comparison: Comparison) -> Iterator[pl.DataFrame]:
    """A later dated row has a value that was corrected on an earlier one, whichever of the two came first."""
    ids = comparison.changes.filter(~MOVES_NO_VALUE, kind=POLICIES.name, change=CHANGED).select("policy_id")
    if ids.is_empty() or not comparison.records.policies["as_of"].count():
        return
    cells = ["policy_id", "column_name"]
    history = (
        cell_history(comparison.after, POLICIES, ids)
        .filter(~MOVES_NO_VALUE, ~pl.col("column_name").is_in(_COMES_AND_GOES))
        .with_columns(wrong=pl.col("cell").shift().over(*cells, "as_of"))
        .unique([*cells, "as_of"], keep="last")
        .drop_nulls("cell")
        .sort(*cells, "as_of")
    )
    rows = (
        history.with_columns(pl.col("wrong", "cell", "file", "load_id").shift().over(cells).name.suffix("_before"))
        .filter(pl.col("cell") == pl.col("wrong_before"), pl.col("load_id") != pl.col("load_id_before"))
        .with_columns(
            **record_columns(POLICIES),
            load_id=pl.max_horizontal("load_id", "load_id_before"),
            corrected_in="file_before",
            old="cell_before",
            new="cell",
        )
        .filter(pl.col("load_id") > comparison.before.last_load_id)
    )
    message = "A dated row of {} has the {} that {} corrected on an earlier one, so it goes back from {} to {}."
    yield _undone(rows, POLICIES, f"{message} If that is wrong, correct the dated row too.")


def _undone(rows: pl.DataFrame, kind: Kind, template: str) -> pl.DataFrame:
    message = pl.format(template, "file", COLUMN, "corrected_in", shown("old"), shown("new"))
    return doubts_for(rows, Code.CORRECTION_UNDONE, kind.key[0].removesuffix("_id"), kind.key[0], message)


def _schedules_shortened(changed: pl.DataFrame, comparison: Comparison) -> pl.DataFrame:
    spans = comparison.records.series.index.select("series_id", "first_month", "last_month")
    rows = (
        changed.join(spans, left_on="new", right_on="series_id")
        .join(spans.select("series_id", old_last="last_month"), left_on="old", right_on="series_id")
        .with_columns(
            months=pl.col("last_month") - pl.col("first_month") + 1, had=pl.col("old_last") - pl.col("first_month") + 1
        )
        .filter(pl.col("months") < _MUCH_SHORTER * pl.col("had"), pl.col("had") - pl.col("months") > _LEAST_MONTHS_LOST)
    )
    message = pl.format(
        "The schedule in {} covers {} of the {} months that were left of the one in {}, and replaces them all. "
        "If these are payments that were made, undo the file and put it in inbox/transactions/.",
        *("file", "months", "had", "old_file"),
    )
    return doubts_for(rows, Code.SCHEDULE_SHORTENED, "policy", "policy_id", message)


def _large_corrections(comparison: Comparison, past: Basis) -> Iterator[pl.DataFrame]:
    """News of a purchase, a closing or a death is no correction, however late it is."""
    rows = comparison.bearings.filter(
        ~pl.col("policy_id").is_in(comparison.new_policies.implode()),
        (pl.col("dated") <= month_end(past.month)).fill_null(True),
        pl.col("purchase_date") <= month_end(past.month),
    )
    closes = pl.col("column_name").is_in(CLOSING) & (pl.col("old").is_null() | pl.col("new").is_null())
    is_news = (closes | (pl.col("kind") == DEATHS.name)).fill_null(False)
    rows = rows.filter(~is_news.any().over("policy_id"), ~pl.col("kind").is_in([TRANSACTIONS.name, DERIVED.name]))
    rows = rows.filter(
        pl.col("load_id").is_not_null(), pl.col("column_name").is_not_null() | (pl.col("change") != ADDED)
    )
    if rows.is_empty():
        return
    faces = comparison.records.policies.filter(~IS_CHANGE).select(
        "policy_id", face=pl.col("face_amount") * pl.col("share")
    )
    move = (pl.col("after") - pl.col("before")).abs()
    large = (
        comparison.effects(rows["policy_id"], past)
        .join(faces, on="policy_id")
        .filter(move > _LARGE_MOVE * pl.col("before").abs(), move > 100 * _LEAST_MOVE_OF_FACE * pl.col("face"))
    )
    is_of_the_policy = pl.col("insured_id").is_null() & (pl.col("kind") != DISCOUNT_RATES.name)
    amounts = {policy_id: f"{old / 100:,.0f} to {new / 100:,.0f}" for policy_id, old, new, _ in large.iter_rows()}
    rows = rows.join(large, on="policy_id", how="semi", maintain_order="left").with_columns(
        subject="policy_id", policy_id=pl.when(is_of_the_policy).then("policy_id"), cell="new"
    )
    message = pl.format(
        f"{{}} corrects the past, and moves its value for {month_name(past.month)} from {{}}. "
        "If it is news of a later date, undo the file and send it with that date.",
        pl.col("file").unique(maintain_order=True).str.join(" with ").over("subject"),
        pl.col("subject").replace(amounts),
    )
    yield doubts_for(rows, Code.LARGE_CORRECTION, "policy", "subject", message)
