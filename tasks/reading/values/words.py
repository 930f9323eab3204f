"""Columns of text: identifiers, names, choices and yes or no."""

from collections.abc import Mapping

import polars as pl

from lifeval.tasks.reading.formats.sheets import TYPED
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.values.conventions import Parsed
from lifeval.tasks.reading.values.vocabulary import choices_of, meant_by, word_key

_NOTHING = ["n/a", "N/A", "N/a", "#N/A", "NULL", "-", "--", "\u2013", "\u2014"]
_MAYBE_NOTHING = ["na", "n.a.", "null", "none", "nan", "nat", "nil", "\\n"]
"""These could be a name or an identifier."""
_EXCEL_ERROR = r"^#(?:REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|##+)$"
_ROUNDED_ID = rf"^[0-9](?:[.,][0-9]+)?[Ee]\+[0-9]+{TYPED}?$"
_MASKED_SSN = r"^[Xx*#•]{3}[- ]?[Xx*#•]{2}[- ]?[0-9Xx*#•]{4}$"
_DUMMY_SSN = r"^(?:[0 -]+|[9 -]{9,}|1{9}|111-11-1111)$"


def is_blank(cells: pl.Series) -> pl.Series:
    """Whether each cell of a column of dates, numbers or choices says that it has nothing."""
    return cells.is_in(_NOTHING) | cells.str.to_lowercase().is_in(_MAYBE_NOTHING)


def is_masked_ssn(cells: pl.Series) -> pl.Series:
    return cells.str.contains(_MASKED_SSN)


def with_own_words(cells: pl.Series, words: Mapping[str, str | bool | float]) -> pl.Series:
    """With the words that the settings give a meaning replaced by it."""
    if not words:
        return cells
    meant = {word_key(word): str(each) + TYPED * isinstance(each, float) for word, each in words.items()}
    found = {text: meant[word_key(text)] or None for text in cells.drop_nulls().unique() if word_key(text) in meant}
    return cells.replace(found) if found else cells


def parse_words(cells: pl.Series, meaning: Meaning) -> Parsed:
    if meaning.dtype == pl.Boolean:
        return _chosen(cells, meaning, "true or false, or Y or N", "false")
    if meaning.expects.startswith("one of "):
        choices = choices_of(meaning)
        return _chosen(cells, meaning, f"one of {', '.join(choices)}", f'"{choices[-1]}"')
    return _free_text(cells, meaning)


def _chosen(cells: pl.Series, meaning: Meaning, expected: str, example: str) -> Parsed:
    cause = (
        f'must be {expected}. Give another word its meaning under [input.words.{meaning.name}], as "Word" = {example}'
    )
    texts = cells.drop_nulls().unique()
    meant = {text: meant_by(text, meaning) for text in texts.filter(~is_blank(texts))}
    found = {text: each for text, each in meant.items() if each is not None}
    unknown = {text: cause for text in meant if text not in found}
    if meaning.is_loose and meaning.name == "joint_type":
        # Nearly every type of policy is beside the point. `Joint` does not say which death pays.
        unknown = {text: cause for text in unknown if word_key(text) in ("joint", "jointlife")}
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
