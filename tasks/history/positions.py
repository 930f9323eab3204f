"""Each policy's position in whole cents as it moves from step to step, so that the moves tie exactly."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.schemas.results.roll_forward import LINES
from lifeval.tasks.records.book import Book
from lifeval.tasks.support.money import cents, money
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.rounding import as_stored
from lifeval.tasks.warehouse.snapshots import Snapshot


@dataclass(frozen=True)
class Side:
    """The opening or the closing of a roll-forward."""

    snapshot: Snapshot
    book: Book
    assumptions: Assumptions
    adjustment: Adjustment
    policy_values: pl.DataFrame
    """With each one's `floored` value, before any override."""
    accounts: pl.DataFrame | None
    """None where the closing was made under the first method."""
    trades: pl.DataFrame
    """With stand-ins for missing prices."""


class Positions:
    def __init__(self, policy_ids: pl.Series, stored: pl.DataFrame | None = None) -> None:
        self.policy_ids = policy_ids.unique().sort()
        self.position = np.zeros(len(self.policy_ids), dtype=np.int64)
        self.lines = {line: np.zeros_like(self.position) for line in LINES}
        self.is_stranded = np.zeros(len(self.policy_ids), dtype=np.bool_)
        """Could not be valued at some step, and so takes part in no later one."""
        self._stored: dict[str, Ints] = {}
        if stored is not None:
            known = self.numbered(stored.filter(pl.col("policy_id").is_in(self.policy_ids.implode())))
            self._stored = {line: self.spread(known.filter(line=line), "amount") for line in LINES}

    def rows(self, policy_ids: pl.Series) -> Ints:
        if policy_ids.equals(self.policy_ids):
            return np.arange(len(policy_ids))
        rows = self.policy_ids.search_sorted(policy_ids)
        assert self.policy_ids.gather(rows).equals(policy_ids)
        return rows.to_numpy().astype(np.int64)

    def numbered(self, policies: pl.DataFrame) -> pl.DataFrame:
        """With each policy's `row` here."""
        return policies.with_columns(row=pl.Series(self.rows(policies["policy_id"])))

    def spread(self, numbered: pl.DataFrame, column: str) -> Ints:
        """These policies' amounts in cents, and 0 for every other."""
        everyone = np.zeros_like(self.position)
        everyone[numbered["row"].to_numpy()] = cents(numbered[column])
        return everyone

    def total(self, accounts: pl.DataFrame, amount: pl.Expr) -> Ints:
        """Likewise for an amount that is in cents already."""
        everyone = np.zeros_like(self.position)
        everyone[accounts["row"].to_numpy()] = accounts.select(amount).to_series().to_numpy()
        return everyone

    def revalue(self, line: str, policy_ids: pl.Series, amounts: Floats) -> None:
        """Book the move to these amounts under a line. NaN strands a policy."""
        rows = self.rows(policy_ids)
        self.is_stranded[rows[np.isnan(amounts)]] = True
        moves = ~self.is_stranded[rows]
        self.move(line, rows[moves], self._rounded(line, rows[moves], amounts[moves], self.position[rows[moves]]))

    def add(self, line: str, policy_ids: pl.Series, amounts: Floats) -> None:
        rows = self.rows(policy_ids)
        moves = ~self.is_stranded[rows]
        self.move(line, rows[moves], self.position[rows[moves]] + self._rounded(line, rows[moves], amounts[moves], 0))

    def move(self, line: str, rows: Ints, position: Ints) -> None:
        self.lines[line][rows] += position - self.position[rows]
        self.position[rows] = position

    def to_frame(self) -> pl.DataFrame:
        """policy_id, line and amount, without the zeros."""
        amounts = np.stack(list(self.lines.values()))
        line, row = np.nonzero(amounts)
        return pl.DataFrame(
            {
                "policy_id": self.policy_ids.gather(pl.Series(row)),
                "line": pl.Series(list(self.lines)).gather(pl.Series(line)),
                "amount": amounts[line, row],
            }
        ).with_columns(amount=money(pl.col("amount")))

    def _rounded(self, line: str, rows: Ints, amounts: Floats, start: Ints | int) -> Ints:
        """Amounts that are `start` plus what is left of the line."""
        if self._stored:
            amounts = as_stored(amounts, (start + self._stored[line][rows] - self.lines[line][rows]) / 100)
        return cents(amounts)
