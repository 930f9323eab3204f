"""The fund's past, as the periods in which it held each policy on one set of terms.

A month is on the terms at the end of the month before, so a policy bought in March is first held in April.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints, blocks
from lifeval.actuarial.pricing.policies import Policies
from lifeval.schemas.months import month_expr
from lifeval.tasks.records.trades import BOUGHT, PART_BOUGHT, PART_SOLD, REINSTATED
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.terms import policy_arrays

_NO_END = date(9999, 1, 1)


@dataclass(frozen=True)
class Periods:
    rows: pl.DataFrame
    """The terms, from `start` until `stop`, with the `policy`'s row in the book, its insureds and its `death_date`."""
    arrays: Policies
    first_month: int
    """That of the first purchase."""
    months: int
    """From then to the month valued."""

    @classmethod
    def of(cls, model: Model) -> "Periods":
        book = model.book
        next_one = pl.col("policy_id") == pl.col("policy_id").shift(-1)
        held = (
            book.trades.filter(~pl.col("event").is_in([PART_BOUGHT, PART_SOLD]))
            .select(
                "policy_id",
                "event",
                opened="date",
                closed=pl.when(next_one).then(pl.col("date").shift(-1)).otherwise(_NO_END),
            )
            .filter(pl.col("event").is_in([BOUGHT, REINSTATED]))
            .with_columns(reopened=pl.when(next_one).then(pl.col("opened").shift(-1)))
        )
        terms = book.terms.with_columns(changed=pl.when(next_one).then(pl.col("since").shift(-1)).otherwise(_NO_END))
        fates = model.fates.select(
            "policy_id", "insured_id", "insured2_id", "death_date", "reported_date", policy=pl.int_range(pl.len())
        )
        rows = (
            terms.join(held, on="policy_id", maintain_order="left_right")
            .with_columns(start=pl.max_horizontal("since", "opened"), stop=pl.min_horizontal("changed", "closed"))
            .filter(pl.col("start") <= pl.col("stop"))
            .join(fates, on="policy_id", maintain_order="left")
        )
        first_month = min(rows.select(month_expr("start").min()).item() or book.month, book.month)
        arrays = replace(policy_arrays(book, rows, model.settings.valuation), first_month=first_month)
        return cls(rows, arrays, first_month, book.month + 1 - first_month)

    def span(self, ended: pl.Expr, *, month_end_terms: bool = False) -> tuple[Ints, Ints]:
        """Each period's first and last month, from `first_month`. Cover ends at maturity, or in the month of `ended`.

        With `month_end_terms`, a month in which the terms changed is on the new ones, and the month of a purchase and
        those before a reinstatement count too.
        """
        first, last = month_expr("start") + 1, month_expr("stop")
        if month_end_terms:
            first = pl.max_horizontal(month_expr("since"), month_expr("opened"))
            last = pl.min_horizontal(
                month_expr("changed") - 1, pl.coalesce(month_expr("reopened") - 1, month_expr("closed"))
            )
        last = pl.min_horizontal(
            last, month_expr("maturity_date"), month_expr(ended), self.first_month + self.months - 1
        )
        since, until = self.rows.select(since=first - self.first_month, until=last - self.first_month)
        return since.to_numpy(), until.to_numpy()

    def in_blocks(self, chosen: Ints, span: tuple[Ints, Ints]) -> Iterator[tuple[Ints, Floats]]:
        """Positions in `chosen`, and for each of the fund's months, 1 if it is in the span of those periods."""
        month = np.arange(self.months)[:, None]
        for block in blocks(chosen) if self.months else ():
            rows = chosen[block]
            yield block, ((month >= span[0][rows]) & (month <= span[1][rows])).astype(np.float64)


def add_to_columns(totals: Floats, columns: Ints, amounts: Floats) -> None:
    """`totals[:, columns] += amounts`, where a column may come more than once."""
    if len(columns) and (np.diff(columns) == 1).all():
        totals[:, columns[0] : columns[-1] + 1] += amounts
        return
    left = np.arange(len(columns))
    while len(left):
        distinct, first = np.unique(columns[left], return_index=True)
        totals[:, distinct] += amounts[:, left[first]]
        left = np.delete(left, first)
