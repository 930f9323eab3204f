"""Columns of text: identifiers, names, choices and yes or no."""

import re

import polars as pl

from lifeval.tasks.reading.formats.sheets import TYPED
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.values.conventions import Parsed

_NOTHING = ["n/a", "N/A", "N/a", "#N/A", "NULL", "-", "--", "\u2013", "\u2014"]
_MAYBE_NOTHING = ["na", "n.a.", "null", "none", "nan", "nat", "nil", "\\n"]
"""These could be a name or an identifier."""
_YES_NO = {True: "true t yes y 1", False: "false f no n 0"}
_SMOKER = {
    True: "s sm smoker smoking tobacco",
    False: "ns nsm nt nonsmoker nonsmoking nontobacco never",
}
_SYNONYMS = {
    "M": "male man",
    "F": "female woman",
    "median": "le50",
    "confirmed": "verified deceased",
    "retracted": "withdrawn",
    "claim_paid": "claim deathclaim deathclaimpaid",
    "lapsed": "lapse",
    "sold": "sale",
    "surrendered": "surrender",
    "void": "voided",
    "claim_denied": "denied",
    "rescinded": "rescission",
    "reinstated": "reinstatement",
    "first_to_die": "ftd 1sttodie firstdeath",
    "second_to_die": "2ndtodie seconddeath lasttodie lastsurvivor survivorship",
    "premium": "premiumpayment",
    "premium_refund": "refund",
    "fee": "servicingfee",
    "claim": "deathclaim deathbenefit",
}
_EXCEL_ERROR = r"^#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|##+)$"
_ROUNDED_ID = rf"^[0-9](?:[.,][0-9]+)?[Ee]\+[0-9]+{TYPED}?$"
_MASKED_SSN = r"^[Xx*#•]{3}[- ]?[Xx*#•]{2}[- ]?[0-9Xx*#•]{4}$"
_DUMMY_SSN = r"^(?:[0 -]+|[9 -]{9,}|1{9}|111-11-1111)$"


def is_blank(cells: pl.Series) -> pl.Series:
    """Whether each cell of a column of dates, numbers or choices says that it has nothing."""
    return cells.is_in(_NOTHING) | cells.str.to_lowercase().is_in(_MAYBE_NOTHING)


def is_masked_ssn(cells: pl.Series) -> pl.Series:
    return cells.str.contains(_MASKED_SSN)


def parse_words(cells: pl.Series, meaning: Meaning) -> Parsed:
    if meaning.dtype == pl.Boolean:
        spellings = {each: f"{_YES_NO[each]} {_SMOKER[each] if meaning.name == 'smoker' else ''}" for each in _YES_NO}
        known: dict[str, object] = {word: each for each, words in spellings.items() for word in words.split()}
        return _chosen(cells, known, meaning, "must be true or false, or Y or N")
    if meaning.expects.startswith("one of "):
        choices = meaning.expects.removeprefix("one of ").split(", ")
        known = {_key(word): each for each in choices for word in [each, *_SYNONYMS.get(each, "").split()]}
        return _chosen(cells, known, meaning, f"must be {meaning.expects}")
    return _free_text(cells, meaning)


def _key(word: str) -> str:
    return re.sub(r"[\s_-]|\.0*$", "", word.removesuffix(TYPED).lower())


def _chosen(cells: pl.Series, known: dict[str, object], meaning: Meaning, cause: str) -> Parsed:
    texts = cells.drop_nulls().unique()
    found = {text: known[_key(text)] for text in texts if _key(text) in known}
    unknown = {text: cause for text in texts.filter(~is_blank(texts)) if text not in found}
    values = cells.replace_strict(found, default=None, return_dtype=meaning.dtype).cast(meaning.dtype)
    return Parsed(values, cells.replace_strict(unknown, default=None, return_dtype=pl.String) if unknown else None)


def _free_text(cells: pl.Series, meaning: Meaning) -> Parsed:
    # Down a premium file an identifier repeats hundreds of times, so each run of it is read once.
    runs = cells.rle().struct.field("value")
    cell = pl.col("cell")
    text = (
        cell.str.strip_suffix(TYPED)
        .str.replace(r'^="(.*)"$', "${1}")
        .str.replace_all("\u00a0", " ")
        .str.normalize("NFC")
    )
    blank = cell.is_in(_NOTHING) | (text == "")
    if meaning.name in ("insured2_id", "ssn", "source") or meaning.life == 2:
        blank |= cell.str.to_lowercase().is_in(_MAYBE_NOTHING) & (meaning.name not in ("first_name", "last_name"))
    faults = {"is an Excel error": cell.str.contains(_EXCEL_ERROR)}
    if meaning.is_id:
        rounded = cell.str.contains(_ROUNDED_ID) | cell.str.contains(rf"^[0-9]{{15,}}0{TYPED}$")
        faults["was rounded by Excel: format the column as text and enter it again"] = rounded
    if meaning.name == "ssn":
        blank |= text.str.contains(_MASKED_SSN) | text.str.contains(_DUMMY_SSN)
        # The number has a fixed length, so the zeros that Excel dropped can be put back.
        text = pl.when(text.str.contains("^[0-9]{7,8}$")).then(text.str.zfill(9)).otherwise(text)
        malformed = ~blank & ~text.str.contains(r"^[0-9]{3}[- ]?[0-9]{2}[- ]?[0-9]{4}$")
        faults["must be nine digits, with or without hyphens"] = malformed
    cause = pl.coalesce(pl.when(is_so).then(pl.lit(fault)) for fault, is_so in faults.items())
    read = runs.to_frame("cell").select(value=pl.when(~blank & cause.is_null()).then(text), cause=cause)
    if read["value"].equals(runs):
        return Parsed(cells)
    read = read[cells.rle_id()]
    return Parsed(read["value"], read["cause"])
