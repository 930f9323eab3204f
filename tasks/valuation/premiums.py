"""Premiums and fees to date. Until the month of a fund's first payment of each, those that were due stand in."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import NEVER, Bools, Floats, Ints, blocks
from lifeval.schemas.columns import conformed
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.accounts import PremiumsDue
from lifeval.tasks.support.money import cents, money
from lifeval.tasks.valuation.claims import payments_by_use
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.periods import Periods, add_to_columns

_PAID = ("premium", "premium_after_death")
_SLACK_CENTS = 100
"""With a cent a month, what payments may fall short by through rounding alone."""


@dataclass(frozen=True)
class Outgo:
    """In cents. The arrays are (months, all the book's policies), from `first_month` to the month valued."""

    first_month: int
    due: Floats
    fees_standing_in: Floats
    paid_from: int
    """The month of the fund's first premium payment, or `NEVER`."""
    payments: pl.DataFrame
    """`payments_by_use`, with each one's `policy` and `month`. A refund before the death is a negative premium."""

    @property
    def premiums_standing_in(self) -> Floats:
        return self.due[: max(self.paid_from - self.first_month, 0)]

    def paid(self, *types: str, since: int = 0) -> Ints:
        if self.payments.is_empty():
            return np.zeros(self.due.shape[1], dtype=np.int64)
        rows = self.payments.filter(pl.col("type").is_in(types), pl.col("month") >= since)
        return np.bincount(rows["policy"].to_numpy(), rows["cents"].to_numpy(), self.due.shape[1]).astype(np.int64)

    def premiums(self, since: int = 0) -> Ints:
        standing_in = self.premiums_standing_in[max(since - self.first_month, 0) :]
        return np.asarray(self.paid(*_PAID, since=since) + standing_in.sum(axis=0).astype(np.int64))

    @property
    def funds_basis(self) -> str:
        return "scheduled" if self.paid_from == NEVER else "mixed" if self.premiums_standing_in.any() else "paid"

    def basis(self, since: int = 0) -> pl.Series:
        """Each policy's `premiums_basis` over the months from this one."""
        stands_in = self.premiums_standing_in[max(since - self.first_month, 0) :].any(axis=0)
        words = ["scheduled", "scheduled"] if self.paid_from == NEVER else ["paid", "mixed"]
        return pl.Series(words).gather(pl.Series(np.asarray(stands_in, np.uint32)))


def outgo_to_date(model: Model, periods: Periods) -> Outgo:
    """A fund goes on paying until it hears of the death."""
    settings, count = model.settings.valuation, model.fates.height
    is_refund = pl.col("type") == "premium_refund"
    payments = payments_by_use(model).join(
        model.fates.select("policy_id", policy=pl.int_range(pl.len())), on="policy_id", maintain_order="left"
    )
    payments = payments.with_columns(month=month_expr("paid_date"))
    paid_from, fees_from = (
        payments.select(pl.col("month").filter(pl.col("type").is_in(types)).min().fill_null(NEVER)).item()
        for types in (_PAID, ["fee"])
    )
    heard = pl.max_horizontal("death_date", pl.col("reported_date") - pl.duration(days=settings.cutoff_days))
    due, held = _due(periods, periods.span(heard), count)
    fees = held[: max(fees_from - periods.first_month, 0)] * cents(np.array([settings.servicing_fee / 12]))
    signed = payments.with_columns(
        type=pl.when(is_refund).then(pl.lit("premium")).otherwise("type"),
        cents=pl.when(is_refund).then(-pl.col("cents")).otherwise("cents"),
    )
    if paid_from != NEVER:
        premiums = signed.filter(pl.col("type").is_in(_PAID), pl.col("month") >= periods.first_month)
        paid, recorded = np.zeros_like(due), slice(max(paid_from - periods.first_month, 0), None)
        np.add.at(
            paid,
            (premiums["month"].to_numpy() - periods.first_month, premiums["policy"].to_numpy()),
            premiums["cents"].to_numpy(),
        )
        other, _ = _due(periods, periods.span(heard, month_end_terms=True), count)
        due[recorded] = _as_met(due[recorded], other[recorded], paid[recorded], held[recorded] > 0)
    return Outgo(periods.first_month, due, fees, paid_from, signed)


def _as_met(before: Floats, after: Floats, paid: Floats, is_held: Bools) -> Floats:
    """What fell due, where that depends on the day: in the month of a purchase or a change, or during a lapse.

    The lesser of the two readings must be paid. The rest was due if it was paid by the month after, and so leaves no
    credit to hide a later premium that is missed.
    """
    due, doubtful = np.minimum(before, after), np.abs(before - after)
    surplus, pending = np.zeros((2, due.shape[1]))
    for month in range(len(due)):
        pending += doubtful[month]
        surplus += paid[month] - due[month]
        met = np.clip(surplus, 0, pending)
        due[month] += met
        surplus -= met
        pending = (pending - met) * ((doubtful[month] > 0) | ~is_held[month])
    return due


def _due(periods: Periods, span: tuple[Ints, Ints], policies: int) -> tuple[Floats, Floats]:
    """The premiums, and 1 for each month held."""
    due, held = np.zeros((2, periods.months, policies))
    policy = periods.rows["policy"].to_numpy()
    for block, is_in_span in periods.in_blocks(np.arange(len(policy)), span):
        add_to_columns(
            due, policy[block], _whole_cents(periods.arrays.premiums_due(block, periods.months)) * is_in_span
        )
        add_to_columns(held, policy[block], is_in_span)
    return due, held


def _whole_cents(amounts: Floats) -> Floats:
    return np.asarray(np.rint(100 * amounts))


def premiums_due(model: Model, outgo: Outgo) -> pl.DataFrame:
    year_from, in_force = model.book.month - 11, (model.fates["status"] == "in_force").to_numpy()
    owed = outgo.due[max(outgo.paid_from - outgo.first_month, 0) : -1]
    short = owed.sum(axis=0) - outgo.paid(*_PAID)
    ahead, rows, policies = np.zeros((12, model.fates.height)), model.rows("in_force"), model.policies
    for block in blocks(rows):
        is_covered = np.arange(12)[:, None] <= policies.maturity_month[rows[block]] - policies.first_month
        ahead[:, np.flatnonzero(in_force)[block]] = _whole_cents(policies.premiums_due(rows[block], 12)) * is_covered
    amounts = {
        "due_last_12_months": outgo.due[-12:].sum(axis=0),
        "paid_last_12_months": outgo.premiums(year_from),
        "overdue": short * (in_force & owed.any(axis=0) & (short > _SLACK_CENTS + len(owed))),
        "due_next_month": ahead[0],
        "due_next_12_months": ahead.sum(axis=0),
    }
    table = model.fates.select(
        "policy_id",
        *(money(pl.lit(pl.Series(name, values.astype(np.int64)))) for name, values in amounts.items()),
        premiums_basis=outgo.basis(year_from),
    )
    return conformed(PremiumsDue, table.filter(in_force | np.any([each != 0 for each in amounts.values()], axis=0)))
