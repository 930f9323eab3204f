"""The roll-forward as accounts show it: cost, proceeds, and realised and unrealised gains.

Each line is the change in the ledger's totals to date. A correction, such as a retracted death, therefore reverses
what it once booked with no rule of its own.
"""

from collections.abc import Mapping

import polars as pl

from lifeval.actuarial.arrays import Ints
from lifeval.tasks.history import method_1
from lifeval.tasks.history.method_versions import FIRST, method_of
from lifeval.tasks.history.positions import Positions, Side
from lifeval.tasks.support.money import money
from lifeval.tasks.valuation.ledger import with_gains


def fair_value(opening: Side, closing: Side, positions: Positions) -> Mapping[str, pl.DataFrame]:
    before, after = _to_date(opening, positions), _to_date(closing, positions)

    def change(amount: pl.Expr) -> Ints:
        return positions.total(after, amount) - positions.total(before, amount)

    flows = {
        "purchases": change(pl.col("cost")),
        "maturities": -change(pl.col("claim_proceeds")),
        "disposals": -change(pl.col("sale_proceeds")),
        "realised_gains": change(pl.col("realised_gain")),
    }
    unrealised = change(pl.col("value")) - sum(flows.values())
    totals = {
        "opening": positions.total(before, pl.col("value")),
        **flows,
        "unrealised_gains": unrealised,
        "closing": positions.total(after, pl.col("value")),
        "premiums_and_fees": change(pl.col("premiums") + pl.col("fees")),
        "interest": change(pl.col("interest")),
        "unrealised_gains_on_held": unrealised * positions.total(after, pl.col("status") == "in_force"),
    }
    basis = "paid" if "premium" in closing.book.payments["type"] else "scheduled"
    by_policy = pl.DataFrame({"policy_id": positions.policy_ids, **flows}).filter(
        pl.any_horizontal(pl.col(*flows) != 0)
    )
    if method_of(opening.snapshot) is FIRST:
        # The gains that the first method missed are made up here, and belong to no one month.
        del totals["unrealised_gains_on_held"]
    return {
        "fair_value_roll_forward": pl.DataFrame(totals).select(money(pl.all().sum()), premiums_basis=pl.lit(basis)),
        "fair_value_by_policy": by_policy.with_columns(money(pl.col(*flows))),
    }


def _to_date(side: Side, positions: Positions) -> pl.DataFrame:
    assert side.accounts is not None
    totals = with_gains(side.accounts, side.trades)
    if method_of(side.snapshot) is FIRST:
        return totals.update(method_1.realised_gains(side, positions), on="policy_id")
    return totals
