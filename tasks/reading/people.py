"""People's names, in the forms in which they are compared."""

import re
import unicodedata

import polars as pl

_NO_PART_OF_A_NAME = {"JR", "SR", "II", "III", "IV", "MD", "PHD", "ESQ", "MR", "MRS", "MS", "DR"}


def name_words(name: str | None) -> list[str]:
    """In capitals, without accents, punctuation, titles or suffixes."""
    plain = re.sub(r"[^\w\s-]|_", "", unicodedata.normalize("NFKD", name or "").upper())
    return [word for word in re.split(r"[\s-]+", plain) if word and word not in _NO_PART_OF_A_NAME]


def surname_keys(name: str | None) -> frozenset[str]:
    """`Van Dyke` is `VANDYKE` in one file, and in another is cut from `Mary Van Dyke` as `Dyke`."""
    words = name_words(name)
    return frozenset(("".join(words)[:20], words[-1][:20]) if words else ())


def given_key(name: str | None) -> str:
    """The first given name, cut to the Death Master File's width. `John & Mary` names neither."""
    if re.search(r"(?i)[&/]|\sand\s", name or ""):
        return ""
    return next(iter(name_words(name)), "")[:15]


def split_names(names: pl.Series) -> tuple[pl.Series, pl.Series]:
    """`first_name` and `last_name` from `Smith, John A.` or `John A. Smith Jr.`"""
    pairs = [_split(name or "") for name in names]
    return (
        pl.Series("first_name", [first or None for first, _ in pairs], pl.String),
        pl.Series("last_name", [last or None for _, last in pairs], pl.String),
    )


def _split(name: str) -> tuple[str, str]:
    parts = [part.strip() for part in name.split(",") if name_words(part)]
    if len(parts) > 1:
        return parts[1], parts[0]
    words = [word for word in "".join(parts).split() if name_words(word) or word in ("&", "/")]
    return " ".join(words[:-1]), "".join(words[-1:])
