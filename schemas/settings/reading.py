"""The `[input]` and `[columns.<kind>]` sections."""

from typing import ClassVar, Literal

from pydantic import Field

from lifeval.schemas.settings.section import Section


class InputSettings(Section):
    date_order: Literal["month_first", "day_first"] | None = Field(default=None, examples=["month_first"])
    """How to read 01/02/2025 where a file's other dates do not tell: "month_first" or "day_first". Default: refuse."""
    decimal_mark: Literal[".", ","] | None = Field(default=None, examples=["."])
    """How to read 1.250 or 1,250 where a file's other numbers do not tell: "." or ",". Default: refuse if in doubt."""
    zeros_kept: bool = False
    """True vouches that no file has lost leading zeros, so that 7 is taken as written although 007 exists."""
    year_1_starts: dict[str, str] = Field(default={})
    """By file name, when its premiums' Year 1 starts: a month, as { "tape.xlsx" = "2025-01" }, or a column's header."""
    words: dict[str, dict[str, str | bool | float]] = Field(default={})
    """By column, what the files' own words mean, as { smoker = { "Standard" = false } }. "" is a blank."""


class ColumnSettings(Section):
    """For each folder, the files' own headers, each with the column that it means or "ignore"."""

    needs_purchase_date: ClassVar[bool] = True

    insureds: dict[str, str] = Field(default={})
    policies: dict[str, str] = Field(default={})
    le_reports: dict[str, str] = Field(default={})
    premiums: dict[str, str] = Field(default={})
    deaths: dict[str, str] = Field(default={})
    transactions: dict[str, str] = Field(default={})
    overrides: dict[str, str] = Field(default={})
    illustrations: dict[str, str] = Field(default={})
    ledgers: dict[str, str] = Field(default={})
    discount_rates: dict[str, str] = Field(default={})
    carriers: dict[str, str] = Field(default={})
    tapes: dict[str, str] = Field(default={})
