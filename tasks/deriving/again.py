"""Deriving a stored schedule again: to verify it, or under a rise in the cost of insurance."""

import numpy as np
import polars as pl

from lifeval.actuarial.universal_life.premiums import minimum_premiums
from lifeval.actuarial.universal_life.projection import Shock
from lifeval.schemas.errors import InputError
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.deriving.derive import derive
from lifeval.tasks.deriving.refusals import refusals
from lifeval.tasks.deriving.schedules import Derivation, as_schedules, in_batches
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.derived import KEY, monthiversaries_by
from lifeval.tasks.records.series import FlatSeries

_REACH = 0.025
"""Another processor may round one payment the other way, and the next then makes up the cent."""


def not_reproduced(cases: Cases, book: Book) -> list[str]:
    """How the book's derived schedules differ from these cases' own."""
    try:
        again = derive(cases)
    except InputError as error:
        return [problem.cause for problem in error.problems]
    rows = again.schedules.join(book.schedules, on=KEY, nulls_equal=True, suffix="_stored", maintain_order="left")
    series = book.series.plus(again.series)
    return [
        f"the derived schedule of {policy_id}: its {name} do not follow from its illustration"
        for name in ("premiums", "death_benefits")
        for policy_id, one, other in rows.select("policy_id", name, f"{name}_stored").iter_rows()
        if one != other and not _are_near(series, one, other)
    ]


def _are_near(series: FlatSeries, *names: str) -> bool:
    """In every month, by the latest amount up to it."""
    spans = [slice(*series.index.filter(series_id=name).select("start", "stop").row(0)) for name in names]
    months = np.union1d(*(series.month[span] for span in spans))
    one, other = (
        np.append(series.amount[span], np.nan)[np.searchsorted(series.month[span], months, "right") - 1]
        for span in spans
    )
    return bool((np.abs(one - other) <= _REACH).all())


def with_cost_changed(cases: Cases, book: Book, change: float) -> Book:
    """From the first monthiversary after the valuation. A guarantee is left when it would have been."""
    parts = []
    for batch in in_batches(cases):
        rows = batch.rows.join(
            book.schedules.select(*KEY, "leave_month"), on=KEY, nulls_equal=True, maintain_order="left"
        )
        done = rows.select(monthiversaries_by(pl.lit(book.valuation_date))).to_series().to_numpy()
        least = minimum_premiums(
            batch.illustrations,
            batch.charges,
            np.zeros((1, len(batch))),
            batch.rules,
            leave_month=rows["leave_month"].to_numpy(),
            shock=Shock(1 + change, done),
        )
        if problems := refusals(batch, least.findings):
            raise InputError(problems)
        parts.append(as_schedules(batch, least.premium, least.death_benefit))
    return Derivation.joined(parts).in_place_of_those_in(book)
