"""The roll-forward's lines of cash, and of what cash left over or short.

Each is the change in a total to date, so news that comes late, or is withdrawn, needs no rule of its own.
"""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Ints
from lifeval.tasks.history.positions import Positions, Side

_IS_OPEN = pl.col("status") == "matured"
_DIFFERENCE = pl.col("claim_proceeds") + pl.col("allowance") - pl.col("benefit") - pl.col("premiums_after_death")


def open_benefits(side: Side, positions: Positions) -> Ints:
    """What the steps before these lines carry a claim at."""
    if side.accounts is None:
        return positions.spread(side.policy_values, "receivable")
    return positions.total(side.accounts, pl.col("benefit") * _IS_OPEN)


def book_cash(opening: Side, closing: Side, positions: Positions, other_cause: np.ndarray) -> None:
    """`other_cause` is the line of each policy that did not pass through the month's steps."""
    before, after, lines = opening.accounts, closing.accounts, positions.lines
    assert before is not None and after is not None

    def change(amount: pl.Expr) -> Ints:
        return positions.total(after, amount) - positions.total(before, amount)

    # The steps took a closed claim's benefit out. It goes back to the line that took it, and cash takes it out instead.
    closed = change(pl.col("benefit") * ~_IS_OPEN)
    was_closed_in_step = lines["claims_collected"] != 0
    lines["actual_deaths"] += (closed + lines["claims_collected"]) * was_closed_in_step
    for name in np.unique(other_cause[closed != 0]):
        lines[name] += closed * ~was_closed_in_step * (other_cause == name)
    lines["claims_collected"] = -change(pl.col("claims_received"))
    lines["claim_differences"] = change(_DIFFERENCE)
    lines["claim_allowances"] = -change(pl.col("allowance"))

    owed_back, is_claim = change(pl.col("premiums_after_death")), (pl.col("benefit") > 0).cast(pl.Int64)
    was_known = (positions.total(before, is_claim) & positions.total(after, is_claim)) == 1
    lines["actual_deaths"] += owed_back * ~was_known
    lines["premium_differences"] = owed_back * was_known
    if any(side.book.payments["type"].is_in(["premium", "fee", "premium_refund"]).any() for side in (opening, closing)):
        paid = change(pl.col("premiums") + pl.col("fees"))
        lines["premium_differences"] += lines["premiums_and_fees"] - paid
        lines["premiums_and_fees"] = paid
