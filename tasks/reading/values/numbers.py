"""A column of numbers, however they are written."""

import polars as pl

from lifeval.tasks.reading.formats.sheets import TYPED
from lifeval.tasks.reading.headers.names import LE_COLUMNS, SCALES, Meaning
from lifeval.tasks.reading.headers.units import CURRENCY_SIGN
from lifeval.tasks.reading.values.conventions import DECIMAL_MARKS, Conventions, Parsed, SheetColumn
from lifeval.tasks.reading.values.words import is_blank

_SYMBOLS = {"us$": "$", "usd": "$", "eur": "€", "gbp": "£"}
_GROUP_SPACE = "[ '\u2019\u00a0\u202f\u2009]"
_EITHER_MARK = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_LEAST_PERCENTAGE, _LEAST_LIKELY_PERCENTAGE, _LEAST_SURE_PERCENTAGE = 20, 50, 100
"""Of a multiplier written bare. The very ill are rated 40 times the table, and the very healthy at 50% of it."""

_THOUSANDS, _MILLIONS = r"\s*(?:k|thousand)$", r"\s*(?:mm?|mn|mil|million)$"
_YEARS, _MONTHS = r"\s*(?:years?|yrs?)\.?$", r"\s*(?:months?|mos?|mths?)\.?$"

_NOT_A_NUMBER = "is not a number, such as 1234.56"
_WHICH_MARK = 'could be a decimal or have a thousands separator: set decimal_mark = "." or "," under [input]'
_WHICH_SCALE = "could be a percentage or not: write the column's values with a % sign"


def parse_numbers(
    cells: pl.Series, meaning: Meaning, conventions: Conventions, column: SheetColumn, delimiter: str | None
) -> Parsed:
    may_be_percent = meaning.name == "multiplier" or meaning.unit == "percent"
    values = None if may_be_percent else _plain(cells, conventions, delimiter)
    causes, factor = None, 12 if meaning.unit == "years" and meaning.name in LE_COLUMNS else 1
    if values is not None and factor > 1:
        values = (values * factor).round(9)
    if values is None:
        parts = _taken_apart(cells, meaning, conventions, column)
        parts = _with_numbers(parts, meaning, conventions, delimiter)
        if may_be_percent:
            parts = _with_scale(parts, meaning, conventions, column)
        number = pl.when("is_percent").then(pl.col("plain") + "e-2").otherwise("plain").cast(pl.Float64, strict=False)
        parts = parts.with_columns(value=pl.when(number.is_finite() & pl.col("cause").is_null()).then(number))
        unread = pl.col("value").is_null() & ~pl.col("is_blank")
        scaled = pl.when(pl.col("factor").fill_null(factor) > 1).then(
            (pl.col("value") * pl.col("factor").fill_null(factor)).round(6 if meaning.is_money else 9)
        )
        values = parts.select(scaled.otherwise("value")).to_series()
        causes = parts.select(pl.when(unread).then(pl.col("cause").fill_null(_NOT_A_NUMBER))).to_series()
    return Parsed(values, causes)


def _plain(cells: pl.Series, conventions: Conventions, delimiter: str | None) -> pl.Series | None:
    """The numbers, if they all need no interpreting."""
    is_typed = delimiter is None and cells.str.ends_with(TYPED).all()
    values = (cells.str.strip_suffix(TYPED) if is_typed else cells).cast(pl.Float64, strict=False)
    if values.count() < cells.count() or not values.is_finite().all():
        return None
    if is_typed:
        return values
    if cells.filter(values.abs() < 1000).str.contains(_EITHER_MARK).any():
        return None
    if "." not in conventions.seen and cells.str.contains(".", literal=True).any():
        conventions.seen.add(".")
    return values


def _taken_apart(cells: pl.Series, meaning: Meaning, conventions: Conventions, column: SheetColumn) -> pl.DataFrame:
    """Each cell's digits and marks, without its currency or unit."""
    text = pl.col("text")
    if meaning.is_money or meaning.name in LE_COLUMNS:
        has_own = cells.str.contains(f"(?i)[0-9](?:{_THOUSANDS}|{_MILLIONS}|{_YEARS}|{_MONTHS})").any()
        conventions.with_own_units |= {column} if has_own else set()
    parts = pl.DataFrame({"text": cells, "is_blank": is_blank(cells).fill_null(True)}).with_columns(
        text.str.strip_suffix(TYPED).str.to_lowercase().str.replace("\u2212", "-", literal=True),
        is_typed=text.str.ends_with(TYPED),
    )
    is_percent = has_unit = pl.lit(False)
    factor = pl.lit(None, pl.Int64)
    if meaning.is_money:
        found = parts["text"].str.extract(f"({CURRENCY_SIGN})").drop_nulls().unique()
        conventions.currencies |= {_SYMBOLS.get(each, each) for each in found}
        # Accounting formats show zero as `$ -`, and a negative in brackets.
        bare = text.str.replace(rf"^{CURRENCY_SIGN}\s*-$", "0")
        bare = bare.str.replace(rf"^([(+-]?)\s*{CURRENCY_SIGN}\s*|\s*{CURRENCY_SIGN}$", "${1}")
        bare = bare.str.replace(r"^\((.*)\)$", "-${1}").str.replace(r"^([0-9].*)-$", "-${1}")
        if meaning.name == "annual_premium":
            bare = bare.str.replace("^paid[ -]?up$", "0")
        if meaning.unit not in SCALES:
            factor = pl.when(bare.str.contains(_THOUSANDS)).then(1_000).when(bare.str.contains(_MILLIONS)).then(10**6)
            bare = bare.str.replace(f"{_THOUSANDS}|{_MILLIONS}", "")
    elif meaning.name in LE_COLUMNS:
        factor = pl.when(text.str.contains(_YEARS)).then(12).when(text.str.contains(_MONTHS)).then(1)
        bare = text.str.replace(f"{_YEARS}|{_MONTHS}", "")
    elif meaning.name in ("maturity_age", "year"):
        bare = text.str.replace(r"^age\s*" if meaning.name == "maturity_age" else r"^(?:year|yr)\s*", "")
    else:
        is_percent, has_unit = text.str.ends_with("%"), text.str.contains("[%x]$")
        bare = text.str.replace(r"\s*[%x]$" if meaning.name == "multiplier" else r"\s*%$", "")
    return parts.with_columns(text=bare, is_percent=is_percent, has_unit=has_unit, factor=factor)


def _with_numbers(
    parts: pl.DataFrame, meaning: Meaning, conventions: Conventions, delimiter: str | None
) -> pl.DataFrame:
    """With `plain`, the number as a program writes it, or a `cause`."""
    text = pl.col("text")

    def fits(mark: str, group: str) -> pl.Expr:
        whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+|[1-9][0-9]{{0,2}}(?:{_GROUP_SPACE}[0-9]{{3}})+"
        return text.str.contains(rf"^[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[+-]?[0-9]+)?$")

    parts = parts.with_columns(point=fits(".", ","), comma=fits(",", ".") & ~pl.col("is_typed"))
    point, comma = pl.col("point"), pl.col("comma")
    either = point & comma & text.str.contains("[.,]")
    shows_point, shows_comma, waits = parts.select(
        (point & ~comma & ~pl.col("is_typed")).any(), (comma & ~point).any(), either.any().alias("either")
    ).row(0)
    conventions.seen |= {mark for mark, shown in zip(DECIMAL_MARKS, (shows_point, shows_comma), strict=True) if shown}
    conventions.is_waiting |= waits

    mark = conventions.decimal_mark
    in_doubt = either if mark is None else pl.lit(False)
    if mark is None and delimiter != ";" and not conventions.conflict(DECIMAL_MARKS):
        # Money has no third decimal, and nothing else here runs to thousands.
        in_doubt = either & text.str.contains("." if meaning.is_money else ",", literal=True)
        in_doubt |= either & (pl.col("factor").is_not_null() & meaning.is_money)
    digits = text.str.replace_all(_GROUP_SPACE, "")
    return parts.with_columns(
        plain=pl.when(comma & (~point | (mark == ",")))
        .then(digits.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True))
        .when(point)
        .then(digits.str.replace_all(",", "", literal=True)),
        cause=pl.when(in_doubt).then(pl.lit(_WHICH_MARK)),
        is_read=~either | conventions.is_settled,
    )


def _with_scale(parts: pl.DataFrame, meaning: Meaning, conventions: Conventions, column: SheetColumn) -> pl.DataFrame:
    """Bare numbers are percentages only where the whole column makes it plain."""
    bare = parts.filter("is_read", ~pl.col("has_unit"))["plain"].cast(pl.Float64, strict=False).drop_nulls().to_list()
    if not bare:
        return parts
    known = (*conventions.bare_ranges.get(column, ()), *bare)
    least, greatest = conventions.bare_ranges[column] = min(known), max(known)
    says_percent = meaning.unit == "percent"
    if meaning.name != "multiplier":
        is_percent, in_doubt = greatest > 1, 0 < greatest <= 1
    else:
        looks_percent = least >= _LEAST_PERCENTAGE
        is_percent = looks_percent and (says_percent or greatest >= _LEAST_SURE_PERCENTAGE)
        may_be_percent = looks_percent and greatest >= _LEAST_LIKELY_PERCENTAGE
        in_doubt = not is_percent and (may_be_percent or (says_percent and greatest >= _LEAST_PERCENTAGE))
    conventions.is_waiting |= is_percent or in_doubt
    is_bare = ~pl.col("has_unit") & pl.col("plain").is_not_null()
    advice = _WHICH_SCALE + (", or as multiples, such as 25x" if meaning.name == "multiplier" else "")
    return parts.with_columns(
        is_percent=pl.col("is_percent") | (is_bare & is_percent),
        cause=pl.when(is_bare & in_doubt).then(pl.lit(advice)).otherwise("cause"),
    )
