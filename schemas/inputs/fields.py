"""The kinds of column that input files have. `expects` completes "must be ..." in an error."""

from datetime import date
from typing import Any

import pandera.polars as pa

_EARLIEST, _LATEST = date(1880, 1, 1), date(2199, 12, 31)
MAX_AMOUNT = 1e11


def column(description: str, expects: str = "", *, blank: bool = True, **checks: object) -> Any:  # noqa: ANN401
    arguments: dict[str, Any] = checks
    return pa.Field(description=description, nullable=blank, metadata={"expects": expects}, **arguments)


def date_column(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    expects = f"a date between {_EARLIEST.year} and {_LATEST.year}"
    return column(description, expects, blank=blank, ge=_EARLIEST, le=_LATEST)


def amount_column(description: str, *, blank: bool = True) -> Any:  # noqa: ANN401
    return column(description, "an amount from 0 to 100 billion", blank=blank, ge=0, le=MAX_AMOUNT)


def choice_column(description: str, *choices: str, blank: bool = True) -> Any:  # noqa: ANN401
    return column(description, f"one of {', '.join(choices)}", blank=blank, isin=choices)


def status_column() -> Any:  # noqa: ANN401
    return choice_column("`retracted` withdraws it. Default `confirmed`.", "confirmed", "retracted")
