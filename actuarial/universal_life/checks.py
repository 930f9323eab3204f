"""What can be found wrong with illustrations and their ledgers before anything is solved."""

from __future__ import annotations

import numpy as np

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints
from lifeval.actuarial.mortality.tables import MAX_AGE
from lifeval.actuarial.universal_life.findings import Finding, Refusal, find
from lifeval.actuarial.universal_life.illustrations import MODES, Illustrations, Option
from lifeval.actuarial.universal_life.ledgers import Ledgers

OLD_AFTER_MONTHS = 12
"""Each valuation checks this for itself, since it alone changes from one to the next."""

_ANY, _NOT_NEGATIVE, _INTEREST, _AGE = (-np.inf, np.inf), (0, np.inf), (-0.99, 1), (0, MAX_AGE)
_SHARED_RANGES = {
    "account_value": _ANY,
    "premium_load": (0, 0.99),
    "monthly_fee": _NOT_NEGATIVE,
    "unit_charge": _NOT_NEGATIVE,
    "surrender_charge": _NOT_NEGATIVE,
    "loan": _NOT_NEGATIVE,
}
_LEDGER_RANGES = {**_SHARED_RANGES, "premium": _ANY, "death_benefit": _NOT_NEGATIVE, "surrender_value": _ANY}
_TERM_RANGES = {
    **_SHARED_RANGES,
    "issue_age": _AGE,
    "charges_end_age": _AGE,
    "cover_end_age": _AGE,
    "months_done": (0, 12 * MAX_AGE),
    "face_amount": (0.01, np.inf),
    "option": (min(Option), max(Option)),
    "crediting_rate": _INTEREST,
    "nar_rate": (0, 1),
    "loan_rate": _INTEREST,
    "loan_credit": _INTEREST,
    "premiums_paid": _NOT_NEGATIVE,
    "guarantee_premium": _NOT_NEGATIVE,
    "coi_factor": _NOT_NEGATIVE,
}


def check_terms(illustrations: Illustrations) -> list[Finding]:
    first_year = illustrations.first_year
    required: dict[str, Bools | bool] = {
        **dict.fromkeys(("account_value", "face_amount", "crediting_rate", "premium_load"), True),
        **dict.fromkeys(("loan_rate", "loan_credit"), illustrations.loan > 0),
        "surrender_charge": illustrations.on_surrender_basis,
        "premiums_paid": (illustrations.option == Option.C) | (illustrations.guarantee_premium > 0),
    }
    findings = []
    for name, is_required in required.items():
        is_blank = np.isnan(getattr(illustrations, name))
        findings += find(Refusal.MISSING_INPUT, is_blank & is_required, first_year, column=name)
    for name, limits in _TERM_RANGES.items():
        values = getattr(illustrations, name)
        findings += find(Refusal.INVALID_INPUT, _is_outside(values, limits), first_year, values, name)
    mode = illustrations.illustrated_mode
    return findings + find(Refusal.INVALID_INPUT, ~np.isin(mode, MODES), first_year, mode, "illustrated_mode")


def check_years(illustrations: Illustrations, ledgers: Ledgers) -> list[Finding]:
    """Each ledger must run year by year from the year of the next monthiversary."""
    order = np.lexsort((ledgers.policy_year, ledgers.policy))
    policy, year, row = ledgers.policy[order], ledgers.policy_year[order], ledgers.rows(illustrations)[order]
    # Valued in the last month of a year, a ledger may open with that year. With nothing to pay, it can be passed over.
    is_ending = (row == -1) & (illustrations.months_done[policy] % 12 == 0) & (ledgers.premium[order] == 0)
    previous = np.where(np.diff(policy, prepend=-1) == 0, np.roll(year, 1), -NEVER)
    expected = np.maximum(previous + 1, illustrations.first_year[policy])
    has_no_rows = np.bincount(policy[row >= 0], minlength=len(illustrations)) == 0
    return [
        *_first_rows(Refusal.PAST_YEAR, (row < 0) & ~is_ending, policy, year),
        *_first_rows(Refusal.REPEATED_YEAR, year == previous, policy, year),
        *_first_rows(Refusal.MISSING_YEAR, year > expected, policy, expected),
        *find(Refusal.MISSING_YEAR, has_no_rows, illustrations.first_year),
    ]


def check_rows(ledgers: Ledgers) -> list[Finding]:
    place = ledgers.policy, ledgers.policy_year
    findings = _first_rows(Refusal.WITHDRAWAL, ledgers.premium < 0, *place, ledgers.premium)
    for name in ("premium", "account_value", "death_benefit"):
        findings += _first_rows(Refusal.MISSING_INPUT, np.isnan(getattr(ledgers, name)), *place, column=name)
    for name, limits in _LEDGER_RANGES.items():
        values = getattr(ledgers, name)
        findings += _first_rows(Refusal.INVALID_INPUT, _is_outside(values, limits), *place, values, name)
    return findings


def _is_outside(values: Floats, limits: tuple[float, float]) -> Bools:
    return np.asarray(np.isinf(values) | (values < limits[0]) | (values > limits[1]))


def _first_rows(
    cause: Refusal, holds: Bools, policy: Ints, year: Ints, amount: Floats | None = None, column: str | None = None
) -> list[Finding]:
    """One finding for each policy with such a ledger row, at the earliest."""
    rows = np.flatnonzero(holds)
    rows = rows[np.argsort(year[rows], kind="stable")]
    rows = rows[np.unique(policy[rows], return_index=True)[1]]
    return [
        Finding(int(policy[row]), int(year[row]), cause, column, None if amount is None else float(amount[row]))
        for row in rows
    ]
