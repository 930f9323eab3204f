"""New rows that are stored, but do not do what their sender must have meant, because of what is on record."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from lifeval.schemas.inputs.kinds import (
    DEATHS,
    DISCOUNT_RATES,
    LE_REPORTS,
    OVERRIDES,
    POLICIES,
    TRANSACTIONS,
    Kind,
)
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import death_rows
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.warnings import FundWarning

_MESSAGES = {
    Code.DEATH_STAYS_RETRACTED: "A retraction dated no earlier outranks this death, so it is not counted. "
    "To count it, send it with the status confirmed and a later reported_date",
    Code.RETRACTION_OUTRANKED: "The death was reported after this retraction's date, so it stands. "
    "To withdraw it, give the retraction a later reported_date",
    Code.STAYS_RETRACTED: "This was retracted, and the file has no status column, so it is still not used. "
    "To use it, send it with the status confirmed",
    Code.MULTIPLIER_NOT_USED: "The report has an LE on record, which is used instead of this multiplier. "
    "To drop the LE, send the row with a blank le_months",
}
_SAME_RECORD = {
    POLICIES: (["policy_id"], ["face_amount", "purchase_date", "purchase_price"], "a row closes it as void"),
    LE_REPORTS: (list(LE_REPORTS.key), ["insured_id", "le_months", "multiplier"], "a row retracts it"),
    TRANSACTIONS: (["policy_id", "paid_date", "type", "amount"], ["policy_id"], "a row retracts it"),
    OVERRIDES: (list(OVERRIDES.key), ["value", "reason"], "a row retracts it"),
    DISCOUNT_RATES: (list(DISCOUNT_RATES.key), ["discount_rate"], "a row retracts it"),
}
"""The key, the facts by which a record is known under another, and how to be rid of the old one."""

Found = Iterator[tuple[Code, pl.DataFrame]]


def ineffective_rows(
    news: pl.DataFrame, kind: Kind, columns: list[str], inputs: Inputs, place: str
) -> Iterator[FundWarning]:
    """`news` are the statements that the last load of `inputs` applied, from a file with these `columns`."""
    if "status" not in kind.columns or news.is_empty():
        return
    for code, rows in _of_deaths(news, inputs) if kind is DEATHS else _by_kept_columns(news, kind, columns, inputs):
        if rows.height:
            yield FundWarning(code, place, f"{_MESSAGES[code]}: row {first_few(sorted(set(rows['source_row'])))}.")


def edited_keys(rows: pl.DataFrame, said_before: pl.DataFrame, kind: Kind, place: str) -> Iterator[FundWarning]:
    """Mending a key in place adds a record and leaves the old one, so that it counts twice."""
    if kind not in _SAME_RECORD or said_before.is_empty():
        return
    key, facts, remedy = _SAME_RECORD[kind]
    facts = [name for name in facts if name in rows.columns]
    gone = said_before.unique(key, keep="last").join(rows, on=key, how="anti")
    new = rows.join(said_before, on=key, how="anti").join(gone, on=facts, how="semi", nulls_equal=True)
    if new.height:
        message = (
            f"A row that this file had before seems to have a new {' or '.join(key)}: "
            f"row {first_few(sorted(set(new['source_row'])))}. The old one still stands beside it, unless {remedy}."
        )
        yield FundWarning(Code.OLD_ROW_STANDS, place, message)


def _of_deaths(news: pl.DataFrame, inputs: Inputs) -> Found:
    if not (inputs.statements[DEATHS.name]["status"] == "retracted").any():
        return
    rows, death = death_rows(inputs), ["insured_id", "death_date"]
    dead = known_deaths(rows, date.max)
    retracts = pl.col("status").eq_missing("retracted")
    reports, retractions = news.filter(~retracts), news.filter(retracts)
    # A file that has both a report and its retraction is a log, and means what it says.
    lost = reports.join(dead, on="insured_id", how="anti").join(retractions, on=death, how="anti")
    yield Code.DEATH_STAYS_RETRACTED, lost
    outranked = (
        retractions.join(dead, on=death, how="semi")
        .join(reports, on="insured_id", how="anti")
        .join(rows.filter(~retracts), on=death, suffix="_report")
        .filter(pl.col("reported_date") < pl.col("reported_date_report"))
    )
    yield Code.RETRACTION_OUTRANKED, outranked


def _by_kept_columns(news: pl.DataFrame, kind: Kind, columns: list[str], inputs: Inputs) -> Found:
    """A column that a file lacks keeps its stored values."""

    def standing_with(condition: pl.Expr) -> pl.DataFrame:
        return news.join(inputs.standing(kind).filter(condition), on=kind.key, how="semi", nulls_equal=True)

    if "status" not in columns and (inputs.statements[kind.name]["status"] == "retracted").any():
        yield Code.STAYS_RETRACTED, standing_with(pl.col("status") == "retracted")
    if "multiplier" in columns and "le_months" not in columns:
        yield Code.MULTIPLIER_NOT_USED, standing_with(pl.col("le_months").is_not_null()).drop_nulls("multiplier")
