"""From illustrations and their ledgers to the charges of every year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import BLOCK_SIZE, Bools, Floats, Ints, blocks
from lifeval.actuarial.universal_life.account import Account
from lifeval.actuarial.universal_life.checks import check_rows, check_terms, check_years
from lifeval.actuarial.universal_life.filling import Status, fill, is_out_of_line
from lifeval.actuarial.universal_life.findings import Caution, Finding, Refusal, are_refused, find, in_order
from lifeval.actuarial.universal_life.illustrations import Illustrations
from lifeval.actuarial.universal_life.ledgers import (
    ROUNDING,
    Ledgers,
    is_usable,
    rolled_loans,
    split_premium,
    surrender_charges,
)
from lifeval.actuarial.universal_life.solve import WEAK_RISE, LedgerYears, Roots, solve

_MISMATCH = 0.01
_ROWS_A_BLOCK = 4 * BLOCK_SIZE
"""Larger than other blocks, to spread the root finder's own cost."""


@dataclass(frozen=True)
class Charges:
    """Each array is (years, policies)."""

    rate: Floats
    """The monthly cost of insuring one dollar, before `coi_factor`. NaN for a refused illustration."""
    status: Ints
    """A `Status`."""
    load: Floats
    expense: Floats
    """The monthly fee and the charge on the face."""
    surrender_charge: Floats
    """0 on the account basis, where it plays no part."""
    findings: tuple[Finding, ...] = ()

    @property
    def refused(self) -> Bools:
        return are_refused(self.findings, self.rate.shape[1])


@np.errstate(invalid="ignore", over="ignore")  # A refused illustration keeps its column, whatever is in it.
def implied_charges(
    illustrations: Illustrations, ledgers: Ledgers, hazards: Floats, *, weak_rise: float = WEAK_RISE
) -> Charges:
    """The rates that the ledgers imply, with the other charges and all that was found on the way.

    `hazards` is the ultimate table's at `illustrations.ages()`. Only its shape by age matters.
    One illustration's refusal does not touch the others.
    """
    first_year, is_charged = illustrations.first_year, illustrations.is_charged()
    if hazards.shape != is_charged.shape:
        raise ValueError(f"hazards must be (years, policies), {is_charged.shape}, not {hazards.shape}")
    has_hazard = np.isfinite(hazards) & (hazards > 0)
    findings = [*check_terms(illustrations), *check_years(illustrations, ledgers), *check_rows(ledgers)]
    findings += find(Refusal.NO_TABLE_RATE, is_charged & ~has_hazard, first_year)
    is_sound = ~are_refused(findings, len(illustrations))
    hazards = np.where(has_hazard, hazards, np.nan)

    load = ledgers.in_force(ledgers.premium_load, illustrations.premium_load, illustrations)
    fee = ledgers.in_force(ledgers.monthly_fee, illustrations.monthly_fee, illustrations)
    unit_charge = ledgers.in_force(ledgers.unit_charge, illustrations.unit_charge, illustrations)
    expense = np.where(is_charged, fee + unit_charge * illustrations.face_amount / 1000, 0)
    premium, value, benefit, printed_loan = (
        np.where(is_sound, ledgers.by_year(values, illustrations), np.nan)
        for values in (ledgers.premium, ledgers.account_value, ledgers.death_benefit, ledgers.loan)
    )
    rolled_loan = rolled_loans(illustrations)
    loan = np.where(np.isnan(printed_loan), rolled_loan, printed_loan)
    surrender_charge, is_hidden = surrender_charges(illustrations, ledgers, loan)

    usable = is_usable(value)
    closing = Account(value, loan, illustrations.opening().paid + np.cumsum(premium, axis=0))
    roots = _solve_rows(illustrations, usable, closing, premium, load, expense, weak_rise)
    status = np.select(
        [~(is_charged & is_sound), ~usable, value <= 0, roots.at_limit, roots.is_weak],
        [Status.NONE, Status.EXTENDED, Status.ZERO, Status.NO_ROOT, Status.WEAK],
        Status.SOLVED,
    )
    is_short = illustrations.months_done % 12 > 0
    status[0, is_short & is_out_of_line(roots.rate, status, hazards)] = Status.PART_YEAR

    has_lapsed = (value <= 0) & (benefit == 0)
    is_other_benefit = _differs(benefit, roots.last_benefit) & _differs(benefit, roots.closing_benefit)
    findings += [
        *find(Refusal.BENEFIT_MISMATCH, usable & ~has_lapsed & is_other_benefit, first_year, roots.closing_benefit),
        *find(Refusal.HIDDEN_SURRENDER_CHARGE, is_hidden & is_sound, first_year),
        *find(Refusal.NO_SOLVED_YEAR, is_sound & ~(status == Status.SOLVED).any(axis=0), first_year),
        *find(Caution.WEAK, status == Status.WEAK, first_year),
        *find(Caution.NO_ROOT, status == Status.NO_ROOT, first_year),
        *find(Caution.PART_YEAR, status == Status.PART_YEAR, first_year),
        *find(Caution.COVER_WITHOUT_ACCOUNT, (value <= 0) & (benefit > 0), first_year),
        *find(Caution.LOAN_MISMATCH, usable & (value > 0) & _differs(loan, rolled_loan), first_year, rolled_loan),
        *find(Caution.ZERO_LOAD, is_sound & (load[0] == 0), first_year),
    ]
    refused = are_refused(findings, len(illustrations))
    status[:, refused] = Status.NONE
    rate = np.where(refused, np.nan, fill(roots.rate, status, hazards))
    return Charges(rate, status, load, expense, surrender_charge, in_order(findings))


def _solve_rows(
    illustrations: Illustrations,
    usable: Bools,
    closing: Account,
    premium: Floats,
    load: Floats,
    expense: Floats,
    weak_rise: float,
) -> Roots:
    """(years, policies): the roots of the usable rows, and 0 elsewhere."""
    opening = Account(
        *(np.vstack([first, later[:-1]]) for first, later in zip(illustrations.opening(), closing, strict=True))
    )
    shape = usable.shape
    roots = Roots(np.zeros(shape), np.zeros(shape, np.bool_), np.zeros(shape, np.bool_), *np.zeros((2, *shape)))
    rows, policies = np.nonzero(usable)
    for block in blocks(rows, size=_ROWS_A_BLOCK):
        row, policy = cell = rows[block], policies[block]
        first_month = np.where(row == 0, illustrations.months_done[policy] % 12, 0)
        years = LedgerYears(
            terms=illustrations.terms(policy, illustrations.first_year[policy] + row, load[cell], expense[cell]),
            opening=opening.take(cell),
            first_month=first_month,
            premiums=split_premium(premium[cell], first_month, illustrations.illustrated_mode[policy]),
            target=np.maximum(closing.value[cell], 0),
        )
        for whole, part in zip(roots, solve(years, weak_rise), strict=True):
            whole[cell] = part
    return roots


def _differs(printed: Floats, expected: Floats) -> Bools:
    return np.asarray(np.abs(printed - expected) > np.maximum(_MISMATCH * expected, ROUNDING))
