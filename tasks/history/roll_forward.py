"""From one month's snapshot to the next, one cause at a time.

A policy's position is its value before the floor, or the benefit that has fallen due. Each step changes one part of the
book, and revalues the policies that the change touches. The lines of cash then turn benefits into receivables.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Ints
from lifeval.actuarial.pricing.policies import NO_LIFE
from lifeval.schemas.columns import conformed, with_nulls
from lifeval.schemas.results.roll_forward import ROLL_FORWARDS
from lifeval.tasks.history import method_1
from lifeval.tasks.history.cash_lines import book_cash, open_benefits
from lifeval.tasks.history.changes import touched_policies
from lifeval.tasks.history.fair_value import fair_value
from lifeval.tasks.history.method_versions import FIRST, method_of
from lifeval.tasks.history.pairs import Pair
from lifeval.tasks.history.positions import Positions, Side
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.trades import CLAIMS, DISPOSALS, REINSTATED
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.discounting import with_rates_fixed
from lifeval.tasks.valuation.revaluing import only, revalued
from lifeval.tasks.valuation.valuation import METHOD_VERSION

_IS_OPEN = pl.col("closed_date").is_null()


def roll_forward(pair: Pair, stored: pl.DataFrame | None = None) -> dict[str, pl.DataFrame]:
    """The tables in `ROLL_FORWARDS`. Like a valuation, it is a pure function.

    A recomputation gives the `stored` lines, which decide a figure that lies on a half cent.
    """
    walk = _Walk(pair, stored)
    walk.correct_the_past()
    walk.pass_the_month()
    walk.take_in_deaths()
    walk.close_policies()
    walk.take_in_changes()
    walk.finish()
    accounts = method_1.fair_value if walk.method is FIRST else fair_value
    tables = {
        "roll_forward": walk.positions.to_frame(),
        **accounts(walk.pair.opening, walk.pair.closing, walk.positions),
    }
    version = pl.lit(pair.opening.snapshot.version)
    return {
        name: conformed(
            ROLL_FORWARDS[name], with_nulls(ROLL_FORWARDS[name], frame.with_columns(opening_version=version))
        )
        for name, frame in tables.items()
    }


class _Walk:
    def __init__(self, pair: Pair, stored: pl.DataFrame | None) -> None:
        sides = (pair.opening, pair.closing)
        self.positions = Positions(pl.concat([side.book.policies["policy_id"] for side in sides]), stored)
        numbered = map(self._numbered, sides)
        self.method = method_of(pair.closing.snapshot)
        self.pair = pair = Pair(next(numbered), next(numbered), pair.corrected)
        self.closing = with_rates_fixed(_at_stored_rates(pair.closing), pair.closing.assumptions)
        self.assumptions, self.adjustment = pair.opening.assumptions, pair.opening.adjustment
        book = with_rates_fixed(pair.corrected or _at_stored_rates(pair.opening), self.assumptions)
        self.book = replace(book, policies=book.policies.filter(_IS_OPEN))
        self.positions.position = self._stored_position(pair.opening)

    def correct_the_past(self) -> None:
        if self.pair.corrected is not None:
            before = self.pair.opening.policy_values["policy_id"]
            gone = before.filter(~before.is_in(self._held.implode()))
            self.positions.revalue("corrections", gone, np.zeros(len(gone)))
            self._revalue("corrections", self._held)

    def pass_the_month(self) -> None:
        """Pay the premiums, earn the interest, then revalue a month on as if nobody had died."""
        month = self.closing.month
        self.book = replace(self.book, month=month)
        model = self.method.build_model(self.book, self.assumptions)
        policies = replace(model.policies, first_month=month)
        rows = np.flatnonzero((policies.life != NO_LIFE) & (policies.maturity_month >= month))
        ids = self._held[rows]
        paid = policies.premiums_due(rows, 1)[0] + policies.servicing_fee / 12
        self.positions.add("premiums_and_fees", ids, paid)
        after_paying = self.positions.position[self.positions.rows(ids)] / 100
        self.positions.revalue("unwind", ids, after_paying * (1 + policies.discount_rate[rows]) ** (1 / 12))
        self.positions.revalue("expected_deaths", ids, revalued(model, self.adjustment)[rows])

    def take_in_deaths(self) -> None:
        self._change("actual_deaths", replace(self.book, lives=self.closing.lives))
        # A claim can be paid before the death is reported. It is a death all the same.
        claims = only(self.book, self._closed(*CLAIMS))
        death_date = pl.col("death_date").fill_null(self.closing.valuation_date)
        self._revalue(
            "actual_deaths", claims.policies["policy_id"], replace(claims, lives=claims.lives.with_columns(death_date))
        )

    def close_policies(self) -> None:
        for line, reasons in (
            ("claims_collected", CLAIMS),
            ("sales_and_lapses", DISPOSALS),
        ):
            closed = self._closed(*reasons)
            self.positions.revalue(line, closed, np.zeros(len(closed)))
            self.book = replace(
                self.book, policies=self.book.policies.filter(~pl.col("policy_id").is_in(closed.implode()))
            )

    def take_in_changes(self) -> None:
        terms = self.closing.policies.join(self.book.policies, on="policy_id", how="semi", maintain_order="left")

        def with_policies(policies: pl.DataFrame, **columns: pl.Expr | pl.Series) -> Book:
            return replace(self.book, policies=policies.with_columns(**columns))

        old = self.book.policies
        self._change("sales_and_lapses", with_policies(old, share=pl.min_horizontal("share", terms["share"])))
        self._change("le_updates", replace(self.book, reports=self.closing.reports))
        rescheduled = with_policies(terms, share=self.book.policies["share"], discount_rate=old["discount_rate"])
        self._change(
            "schedule_changes", replace(rescheduled, schedules=self.closing.schedules, terms=self.closing.terms)
        )

        rerated = with_policies(self.book.policies, discount_rate=terms["discount_rate"])
        before, self.assumptions = self.assumptions, self.pair.closing.assumptions
        if _price_alike(before, self.assumptions):
            self._change("assumption_changes", rerated)
        else:
            self.book = rerated
            self._revalue("assumption_changes", self._held)

    def finish(self) -> None:
        """The closing snapshot is the last revaluation, unless the method has changed since it was made."""
        positions, closing = self.positions, self.pair.closing
        stored = self._stored_position(closing)
        self.adjustment = closing.adjustment
        shares = self.book.policies.join(self.closing.policies, on=["policy_id", "share"], how="anti")
        is_recomputed = closing.snapshot.method_version != self.method.number
        self._revalue("credibility_adjustment", self._held if is_recomputed else shares["policy_id"])

        line = np.full(len(stored), "corrections", dtype=object)
        if not is_recomputed:
            line[positions.rows(self._held)] = "credibility_adjustment"
        came_back = self.closing.trades.filter(pl.col("date") > self.pair.opening.book.valuation_date, event=REINSTATED)
        line[positions.rows(came_back.join(self.book.policies, on="policy_id", how="anti")["policy_id"])] = (
            "reinstatements"
        )
        bought = self.closing.policies.filter(pl.col("purchase_date") > self.pair.opening.book.valuation_date)
        line[positions.rows(pl.concat([bought["policy_id"], shares["policy_id"]]))] = "purchases"
        line[positions.is_stranded] = "corrections"
        for name in ("corrections", "credibility_adjustment", "purchases", "reinstatements"):
            rows = np.flatnonzero(line == name)
            positions.move(name, rows, stored[rows])
        for name, after, before in (("zero_floor", "floored", "model_value"), ("overrides", "value", "floored")):
            added = [self._stored(side, after) - self._stored(side, before) for side in (self.pair.opening, closing)]
            positions.lines[name] = added[1] - added[0]
        if closing.accounts is not None:
            book_cash(self.pair.opening, closing, positions, line)

    def _numbered(self, side: Side) -> Side:
        accounts = None if side.accounts is None else self.positions.numbered(side.accounts)
        return replace(side, policy_values=self.positions.numbered(side.policy_values), accounts=accounts)

    def _stored_position(self, side: Side) -> Ints:
        return self._stored(side, "model_value") + open_benefits(side, self.positions)

    @property
    def _held(self) -> pl.Series:
        return self.book.policies["policy_id"]

    def _closed(self, *reasons: str) -> pl.Series:
        closed = self.closing.policies.filter(pl.col("closed_reason").is_in(reasons))["policy_id"]
        return closed.filter(closed.is_in(self._held.implode()))

    def _stored(self, side: Side, column: str) -> Ints:
        return self.positions.spread(side.policy_values, column)

    def _change(self, line: str, book: Book) -> None:
        touched, self.book = touched_policies(self.book, book), book
        self._revalue(line, touched)

    def _revalue(self, line: str, policy_ids: pl.Series, book: Book | None = None) -> None:
        if len(policy_ids):
            model = self.method.build_model(only(book or self.book, policy_ids), self.assumptions)
            self.positions.revalue(line, model.holdings["policy_id"], revalued(model, self.adjustment))


def _at_stored_rates(side: Side) -> Book:
    """Purchase IRRs are slow to solve, and the snapshot has those of its policies in force."""
    is_solved = side.assumptions.settings.valuation.discount_basis == "purchase"
    if not is_solved or side.snapshot.method_version != METHOD_VERSION:
        return side.book
    rates = side.policy_values[["policy_id", "discount_rate"]]
    return replace(side.book, policies=side.book.policies.update(rates, on="policy_id", maintain_order="left"))


def _price_alike(first: Assumptions, second: Assumptions) -> bool:
    """The other settings act only through the adjustment."""
    return first.rates_id == second.rates_id and all(
        getattr(first.settings, name) == getattr(second.settings, name) for name in ("valuation", "mortality")
    )
