"""Warnings that someone has accepted. Each stays quiet until its facts change."""

import re
from dataclasses import dataclass

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, LEDGERS, OVERRIDES, POLICIES, PREMIUMS, Kind
from lifeval.schemas.results.changes import Acknowledgement
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.inputs import Inputs, value_columns
from lifeval.tasks.records.mendings import NAMED_IN, PERSONAL, Names
from lifeval.tasks.support.hashing import hash_frame, hash_texts
from lifeval.tasks.support.warnings import WHOLE_FUND

_TERMS = ("face_amount", "share", "annual_premium", "loan_balance", "closed_reason", "closed_date", "closed_amount")
_RESTS_ON: dict[Code, Kind] = {
    **dict.fromkeys((Code.FEW_DEATHS, Code.ALPHA_OUTSIDE_INTERVAL, Code.ALPHA_AT_BOUND), DEATHS),
    **dict.fromkeys((Code.HAIRCUT_AT_LIMIT, Code.HAIRCUT_PACED, Code.REPORTING_DELAY, Code.EXPERIENCE_DRIFTS), DEATHS),
    **dict.fromkeys((Code.DEATH_VANISHED, Code.DEATH_PARTLY_RETRACTED), DEATHS),
    **dict.fromkeys((Code.INFLUENTIAL_LIFE, Code.REPORTS_DISAGREE, Code.UNUSUAL_MULTIPLIER), LE_REPORTS),
    **dict.fromkeys((Code.LE_CORRECTED_TWICE, Code.MULTIPLIER_BELOW_ONE, Code.REPORT_FACTS_UNUSED), LE_REPORTS),
    **dict.fromkeys((Code.DOUBTFUL_AGE, Code.IDENTITY_CHANGED), INSUREDS),
    **dict.fromkeys((Code.LOAN_WITHOUT_RATE, Code.TRADE_UNCLEAR, Code.CLAIM_OVERDUE, Code.CASH_UNEXPLAINED), POLICIES),
    **dict.fromkeys((Code.PREMIUMS_EXTRAPOLATED, Code.ILLUSTRATION_DOUBTFUL), LEDGERS),
    Code.PREMIUM_GAP: PREMIUMS,
    Code.OVERRIDE_OUTDATED: OVERRIDES,
}
"""A warning's facts are its message, unless that would stay the same through news, or drift with none."""
_DRIFTING = (
    *(Code.ALPHA_OUTSIDE_INTERVAL, Code.HAIRCUT_PACED, Code.REPORTING_DELAY),
    *(Code.INFLUENTIAL_LIFE, Code.REPORTS_DISAGREE, Code.CLAIM_OVERDUE, Code.PREMIUMS_EXTRAPOLATED),
    Code.RATE_OFF_MARKET,
)


def with_facts(warnings: pl.DataFrame, inputs: Inputs) -> pl.DataFrame:
    facts = [_facts(code, subject, message, inputs) for code, subject, message in warnings.iter_rows()]
    return warnings.with_columns(facts=pl.Series(facts, dtype=pl.String))


def _facts(code: str, subject: str, message: str, inputs: Inputs) -> str:
    texts = [re.sub(r"[0-9.]+", "", message) if code in _DRIFTING else message]
    if kind := _RESTS_ON.get(Code(code)):
        rows = inputs.standing(kind)
        own = rows if subject == WHOLE_FUND else rows.filter(pl.col(kind.key[0]) == subject)
        columns = (
            _TERMS if kind is POLICIES else [name for name in value_columns(kind) if name not in (*PERSONAL, "reason")]
        )
        texts.append(hash_frame(own.select(columns).filter(pl.any_horizontal(pl.all().is_not_null())).unique()))
    return hash_texts(texts)


@dataclass(frozen=True)
class Acceptances:
    rows: pl.DataFrame
    """Those of `accepted_warnings`."""
    inputs: Inputs

    def split(self, warnings: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The warnings that are open, and the rows of `acknowledgements` for the others."""
        if self.rows.is_empty():
            return warnings, pl.DataFrame(schema=dtypes_of(Acknowledgement))
        accepted = pl.concat([self.rows, *_under_new_names(self.rows, self.inputs.names)])
        named = warnings.join(accepted, on=["code", "subject"], how="semi", maintain_order="left")
        quiet = (
            with_facts(named, self.inputs)
            .join(accepted, on=["code", "subject", "facts"], maintain_order="left_right")
            .unique(warnings.columns, keep="last", maintain_order=True)
        )
        still_open = warnings.join(quiet, on=warnings.columns, how="anti", maintain_order="left")
        return still_open, quiet.select(*dtypes_of(Acknowledgement))


def _under_new_names(rows: pl.DataFrame, names: Names) -> list[pl.DataFrame]:
    return [rows.with_columns(pl.col("subject").replace(names.now[about])) for about in NAMED_IN if names.now[about]]
