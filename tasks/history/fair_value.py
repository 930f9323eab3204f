"""The roll-forward as accounts show it: cost, proceeds, and realised and unrealised gains.

Each line is the change in a running total to date. A correction, such as a retracted death, therefore reverses
what it once booked with no rule of its own.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Bools, Ints
from lifeval.tasks.history.ledger import Ledger, money
from lifeval.tasks.history.pairs import Pair, Side


@dataclass(frozen=True)
class _ToDate:
    """In cents, for each of the ledger's policies."""

    value: Ints
    cost: Ints
    benefits: Ints
    proceeds: Ints
    has_left: Bools

    @property
    def realised(self) -> Ints:
        return np.where(self.has_left, self.benefits + self.proceeds - self.cost, 0)


def fair_value_roll_forward(pair: Pair, ledger: Ledger) -> pl.DataFrame:
    """The pair's policy values must be numbered by the ledger."""
    lines, values = ledger.lines, pair.opening.policy_values
    # With no purchase price, a policy's cost is what it was carried at.
    carried = ledger.spread(values, "value") + lines["purchases"].clip(0)
    before = _to_date(pair.opening, ledger, carried, np.zeros_like(carried), np.zeros_like(carried))
    after = _to_date(pair.closing, ledger, carried, -lines["claims_collected"], -lines["sales_and_lapses"].clip(max=0))

    # No price is on record for part of a policy, so a change of share is taken at fair value.
    is_kept = (before.value != 0) & ~after.has_left
    part_bought = np.where(is_kept & (after.cost == before.cost), lines["purchases"], 0)
    part_sold = np.where(is_kept, lines["sales_and_lapses"], 0)
    flows = {
        "purchases": after.cost - before.cost + part_bought,
        "maturities": before.benefits - after.benefits,
        "disposals": before.proceeds - after.proceeds + part_sold,
        "realised_gains": after.realised - before.realised,
    }
    totals = {
        "opening": before.value,
        **flows,
        "unrealised_gains": after.value - before.value - sum(flows.values()),
        "closing": after.value,
        "premiums_and_fees": lines["premiums_and_fees"],
    }
    return pl.DataFrame(totals).select(money(pl.all().sum()))


def _to_date(side: Side, ledger: Ledger, cost: Ints, claimed: Ints, sold_for: Ints) -> _ToDate:
    """The last three stand in where a policy's own amounts are blank."""
    policies, values = ledger.numbered(side.book.policies), side.policy_values

    def amounts(rows: pl.DataFrame, column: str, otherwise: Ints) -> Ints:
        stated = rows.drop_nulls(column)
        result = ledger.spread(stated, column)
        blank = rows.filter(pl.col(column).is_null())["row"].to_numpy()
        result[blank] = otherwise[blank]
        return result

    has_left = np.zeros(len(cost), dtype=np.bool_)
    has_left[policies["row"].to_numpy()] = True
    has_left[values.filter(status="in_force")["row"].to_numpy()] = False
    claims = amounts(policies.filter(closed_reason="claim_paid"), "closed_amount", claimed)
    return _ToDate(
        value=ledger.spread(values, "value"),
        cost=amounts(policies, "purchase_price", cost),
        benefits=ledger.spread(values, "receivable") + claims,
        proceeds=amounts(
            policies.filter(pl.col("closed_reason").is_in(["sold", "surrendered"])), "closed_amount", sold_for
        ),
        has_left=has_left,
    )
