"""Whether two names, or two birth dates, may be one that was mistyped."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import product, starmap

from rapidfuzz import process
from rapidfuzz.distance import OSA

Birth = tuple[int | None, int | None, int | None]
"""Year, month and day. The Death Master File may lack some."""

_LEAST_LETTERS = 3
_LONG_NAME = 8
_MOST_SLIPS = 2


def are_names_near(one: str, other: str) -> bool:
    """A slip adds, drops or changes a letter, or swaps two. A long name may have two slips."""
    letters = max(len(one), len(other))
    slips = 0 if letters < _LEAST_LETTERS else 1 if letters < _LONG_NAME else _MOST_SLIPS
    return bool(OSA.distance(one, other, score_cutoff=slips) <= slips)


def are_any_near(names: Iterable[str], others: Iterable[str]) -> bool:
    return any(starmap(are_names_near, product(names, others)))


def near_names(name: str, names: Sequence[str]) -> list[str]:
    found = process.extract(name, names, scorer=OSA.distance, score_cutoff=_MOST_SLIPS, limit=None)
    return [each for each, _, _ in found if are_names_near(name, each)]


def are_births_near(one: Birth, other: Birth) -> bool:
    """Two parts agree, the day and month are swapped, or they are a day apart, as time zones leave them."""
    year, month, day = one
    if sum(part == known for part, known in zip(one, other, strict=True)) >= 2 or (year, day, month) == other:
        return True
    first, second = _as_date(one), _as_date(other)
    return bool(first and second and abs((first - second).days) <= 1)


def _as_date(birth: Birth) -> date | None:
    try:
        return date(*(part or 0 for part in birth))
    except ValueError:
        return None
