"""The least premiums that keep policies in force, and how far they rest on filled years."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifeval.actuarial.arrays import Bools, Floats, Ints, blocks
from lifeval.actuarial.universal_life.filling import is_filled
from lifeval.actuarial.universal_life.findings import Caution, Finding, Refusal, are_refused, find, in_order
from lifeval.actuarial.universal_life.guarantee import best_leave_months, check_leave_months
from lifeval.actuarial.universal_life.illustrations import Illustrations, Option
from lifeval.actuarial.universal_life.payments import UNPAYABLE, LeastPayer, Rules
from lifeval.actuarial.universal_life.projection import NO_SHOCK, Basis, Shock
from lifeval.actuarial.universal_life.rates import Charges

MAX_PAYMENT = 10
"""Times the face."""
FILLED_SHARE_WARNED = 0.1
FILLED_SHARE_REFUSED = 0.5
_HALF_CENT = 0.005


@dataclass(frozen=True)
class MinimumPremiums:
    """Amounts are for the whole policy. They are 0 once its cover has ended, and NaN if it is refused."""

    premium: Floats
    """(months, policies): whole cents, due on the monthiversary."""
    death_benefit: Floats
    """(months, policies): net of the loan, and never negative."""
    account: Floats
    """(years, policies): at the year's end, gross of the loan."""
    leave_month: Ints
    """The months from issue after which the account is paid for, not the guarantee. `months_done` if from the start."""
    present_value: Floats
    filled_share: Floats
    """The part of `present_value` that falls in years whose rate was not solved."""
    findings: tuple[Finding, ...]
    """Those of the charges too."""

    @property
    def refused(self) -> Bools:
        return are_refused(self.findings, len(self.leave_month))


def minimum_premiums(
    illustrations: Illustrations,
    charges: Charges,
    weights: Floats,
    rules: Rules,
    *,
    leave_month: Ints | None = None,
    shock: Shock = NO_SHOCK,
) -> MinimumPremiums:
    """The least payments that keep the buffer in every month.

    `weights` is (months, policies): the present value of 1 due on each monthiversary, with survival. It is 0 after its
    last row. It chooses when to leave a guarantee and measures the filled share, and bears on nothing else.

    A scenario passes back the stored `leave_month`. Its illustrations have been accepted already, so it is refused only
    where no payment would do, and not for a large one or for its filled share.
    """
    refused, first_year = charges.refused, illustrations.first_year
    if weights.shape[1:] != refused.shape or not (np.isfinite(weights).all(axis=0) | refused).all():
        raise ValueError("weights must be finite, and (months, policies)")
    basis, is_scenario = Basis(illustrations, charges, shock), leave_month is not None
    if leave_month is None:
        leave_month = best_leave_months(basis, rules, weights)
    check_leave_months(illustrations, leave_month)
    paths = _Paths(basis, rules, weights, leave_month)

    total, filled = np.zeros((2, len(illustrations)))
    in_filled_year = is_filled(charges.status)
    for present_value, counts in zip(paths.present_value, in_filled_year, strict=True):
        total += present_value
        filled += present_value * counts
    share = np.divide(filled, total, out=np.zeros_like(total), where=total > 0)
    is_mostly_filled = (share > FILLED_SHARE_REFUSED) & (not is_scenario)
    is_partly_filled = (share > FILLED_SHARE_WARNED) & ~is_mostly_filled
    is_too_large = paths.largest > (UNPAYABLE / 2 if is_scenario else MAX_PAYMENT) * illustrations.face_amount
    findings = [
        *charges.findings,
        *find(Refusal.PAYMENT_TOO_LARGE, is_too_large, first_year),
        *find(Refusal.MOSTLY_FILLED, in_filled_year & is_mostly_filled, first_year, share),
        *find(Caution.PARTLY_FILLED, in_filled_year & is_partly_filled, first_year, share),
        *find(Caution.ZERO_BUFFER, ~refused & (rules.buffer_months == rules.buffer_amount == 0), first_year),
        *find(Caution.LOAN_ABOVE_BENEFIT, paths.has_loan_above_benefit, first_year),
        *_catch_ups(basis, paths, leave_month),
    ]
    refused = are_refused(findings, len(illustrations))
    for amounts in (paths.premium, paths.death_benefit, paths.account, total, share):
        amounts[..., refused] = np.nan
    return MinimumPremiums(
        paths.premium, paths.death_benefit, paths.account, leave_month, total, share, in_order(findings)
    )


class _Paths:
    """The accounts under their least payments. Two arrays are monthly, and the rest yearly."""

    def __init__(self, basis: Basis, rules: Rules, weights: Floats, leave_month: Ints) -> None:
        illustrations, yearly = basis.illustrations, basis.charges.rate.shape
        self.premium, self.death_benefit = (np.zeros((illustrations.months, len(illustrations))) for _ in range(2))
        self.account, self.loan, self.present_value, self.largest = (np.zeros(yearly) for _ in range(4))
        self.has_loan_above_benefit = np.zeros(yearly, dtype=np.bool_)

        accepted, until = np.flatnonzero(~basis.charges.refused), illustrations.cover_end_month
        for block in blocks(illustrations.option[accepted] == Option.C, (until - illustrations.months_done)[accepted]):
            policy = accepted[block]
            pay = LeastPayer(rules, illustrations.guarantee_premium[policy], leave_month[policy])
            for rolled in basis.roll_from_opening(policy, until[policy], pay):
                year, benefits = rolled.year, rolled.net_benefits()
                year.write(self.premium, rolled.premiums)
                year.write(self.death_benefit, np.maximum(benefits, 0))
                runs = year.is_running[-1]
                cell = year.row[runs], policy[runs]
                self.account[cell], self.loan[cell] = rolled.closing.value[runs], rolled.closing.loan[runs]
                self.present_value[cell] = rolled.present_value(weights)[runs]
                self.largest[cell] = rolled.premiums.max(axis=0)[runs]
                self.has_loan_above_benefit[cell] = ((benefits < 0) & year.is_running)[:, runs].any(axis=0)


def _catch_ups(basis: Basis, paths: _Paths, leave_month: Ints) -> list[Finding]:
    """Arrears fall due at once if the guarantee is behind, and on leaving it if the account is."""
    illustrations, opening = basis.illustrations, basis.illustrations.opening()
    stays = (leave_month > illustrations.months_done) & ~basis.charges.refused
    if not stays.any():
        return []
    is_behind = opening.paid - opening.loan < illustrations.guarantee_premium * illustrations.months_done - _HALF_CENT
    findings = find(Caution.CATCH_UP, stays & is_behind, illustrations.first_year, paths.premium[0])

    policy = np.flatnonzero(stays & (leave_month < illustrations.charges_end_month))
    row = leave_month[policy] // 12 + 1 - illustrations.first_year[policy]
    net = paths.account[row - 1, policy] - paths.loan[row - 1, policy] - basis.charges.surrender_charge[row, policy]
    policy = policy[net < -_HALF_CENT]
    payment = paths.premium[leave_month[policy] - illustrations.months_done[policy], policy]
    places = zip(policy.tolist(), (leave_month[policy] // 12 + 1).tolist(), payment.tolist(), strict=True)
    return findings + [Finding(position, year, Caution.CATCH_UP, amount=amount) for position, year, amount in places]
