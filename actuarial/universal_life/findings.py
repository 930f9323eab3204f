"""Why an illustration is refused or deserves a look, as plain facts for a caller to put into words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints


class Refusal(StrEnum):
    MISSING_INPUT = auto()
    """`column` is required, always or by another of the terms."""
    INVALID_INPUT = auto()
    """`column` is `amount`, which it cannot be."""
    MISSING_YEAR = auto()
    REPEATED_YEAR = auto()
    PAST_YEAR = auto()
    """The ledger has a year that was over by the value date."""
    WITHDRAWAL = auto()
    """The ledger's premium, `amount`, is negative."""
    NO_TABLE_RATE = auto()
    BENEFIT_MISMATCH = auto()
    """The option is wrong, or the face changes. `amount` is the benefit that the terms give."""
    HIDDEN_SURRENDER_CHARGE = auto()
    NO_SOLVED_YEAR = auto()
    PAYMENT_TOO_LARGE = auto()
    MOSTLY_FILLED = auto()
    """`amount` is the filled years' share of the premiums' present value."""


class Caution(StrEnum):
    PARTLY_FILLED = auto()
    """`amount` is the filled years' share of the premiums' present value."""
    WEAK = auto()
    NO_ROOT = auto()
    PART_YEAR = auto()
    COVER_WITHOUT_ACCOUNT = auto()
    """The ledger shows a benefit on an empty account, so a guarantee is at work."""
    LOAN_MISMATCH = auto()
    """The ledger's loan is not the opening loan with its interest, which is `amount`."""
    ZERO_LOAD = auto()
    ZERO_BUFFER = auto()
    LOAN_ABOVE_BENEFIT = auto()
    CATCH_UP = auto()
    """`amount` is the payment that clears the arrears of the guarantee, or of the account on leaving it."""


@dataclass(frozen=True)
class Finding:
    policy: int
    """The illustration's position."""
    policy_year: int
    """The first in which the cause holds."""
    cause: Refusal | Caution
    column: str | None = None
    amount: float | None = None


def find(
    cause: Refusal | Caution,
    holds: Bools,
    first_year: Ints,
    amount: Floats | Ints | None = None,
    column: str | None = None,
) -> list[Finding]:
    """One finding for each policy of which this holds. `holds` and `amount` are by policy, or (years, policies)."""
    holds = np.atleast_2d(holds)
    policy = np.flatnonzero(holds.any(axis=0))
    row = holds[:, policy].argmax(axis=0)
    amounts = [None] * len(policy) if amount is None else np.broadcast_to(amount, holds.shape)[row, policy].tolist()
    places = zip(policy.tolist(), (first_year[policy] + row).tolist(), amounts, strict=True)
    return [Finding(position, year, cause, column, value) for position, year, value in places]


def are_refused(findings: Iterable[Finding], policies: int) -> Bools:
    refused = np.zeros(policies, dtype=np.bool_)
    refused[[finding.policy for finding in findings if isinstance(finding.cause, Refusal)]] = True
    return refused


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """By policy, and within a policy in the order found."""
    return tuple(sorted(findings, key=lambda finding: finding.policy))
