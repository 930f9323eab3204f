"""The versions of the method. A snapshot is always recomputed under its own."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from lifeval.tasks.history import method_1
from lifeval.tasks.records.book import Book, book_at
from lifeval.tasks.records.standing import Records
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.model import Model, build_model
from lifeval.tasks.valuation.rounding import Rounding
from lifeval.tasks.valuation.valuation import METHOD_VERSION, Valuation, fingerprint, value_month
from lifeval.tasks.warehouse.snapshots import Snapshot


class MethodVersion(NamedTuple):
    number: int
    book_at: Callable[[Records, int, date], Book]
    fingerprint: Callable[[Book, Assumptions], str]
    build_model: Callable[[Book, Assumptions], Model]
    value_month: Callable[[Book, Assumptions, Rounding], Valuation]


FIRST = MethodVersion(1, method_1.book_at, method_1.fingerprint, method_1.build_model, method_1.value_month)
TODAYS = MethodVersion(METHOD_VERSION, book_at, fingerprint, build_model, value_month)


def method_of(snapshot: Snapshot) -> MethodVersion:
    """Today's stands in for one that this lifeval does not know."""
    return FIRST if snapshot.method_version == FIRST.number else TODAYS
