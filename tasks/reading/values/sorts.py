"""What sort of thing a column that is not read holds."""

import re

import polars as pl

from lifeval.tasks.reading.dates import read_date, read_month
from lifeval.tasks.reading.formats.sheets import TYPED, UNCALCULATED
from lifeval.tasks.reading.headers.units import CURRENCY_SIGN
from lifeval.tasks.reading.values.vocabulary import is_status
from lifeval.tasks.reading.values.words import is_blank

TEXT = "text"
_SAMPLE = 200
_AMOUNT = re.compile(
    rf"(?i)[(+-]?\s*{CURRENCY_SIGN}?\s*[(+-]?[.,]?\d[\d.,' \u00a0\u202f]*(?:e[+-]?\d+)?"
    r"\s*(?:usd|eur|gbp|[$€£%x]|k|mm?|million|months?|mos?|years?|yrs?)?[)-]?"
)
_LABEL = re.compile(r"(?i)(?:^|[\W_])(?:id|no|num|number|ref|code|zip|phone|fax|ssn|row|line|index|age)\W*$|#$")
"""Numbers under such a header are no amounts. An age only repeats the birth date."""


def sort_of(cells: pl.Series, header: str) -> str | None:
    """None if it is blank. A column is judged by its first distinct cells."""
    distinct = cells.drop_nulls().head(50 * _SAMPLE).unique(maintain_order=True).head(_SAMPLE)
    texts = distinct.filter(~is_blank(distinct)).str.strip_suffix(TYPED).to_list()
    if not texts:
        return None
    amounts = [text for text in texts if text == UNCALCULATED or (len(text) < 40 and _AMOUNT.fullmatch(text))]
    if 3 * sum(_is_date(text) for text in texts) >= len(texts):
        return "dates"
    counts_rows = not header and texts in ([str(first + n) for n in range(len(texts))] for first in (0, 1))
    is_label = counts_rows or (_LABEL.search(header) and not re.search("(?i)matur|expir|death", header))
    if 3 * len(amounts) >= len(texts) and not is_label:
        return "amounts"
    return "a status" if any(map(is_status, texts)) else TEXT


def _is_date(text: str) -> bool:
    if re.fullmatch(r"\d+(?:[.,]\d+)?", text):
        return False
    readings = read_date(text, "")
    return bool(readings.month_first or readings.day_first or (len(text) < 16 and read_month(text)))
