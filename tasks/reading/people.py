"""People's names, in the forms in which they are compared."""

import re
import unicodedata

import polars as pl

_GENERATIONS = {
    **dict.fromkeys(("JR", "JNR"), "JR"),
    **dict.fromkeys(("SR", "SNR"), "SR"),
    **dict.fromkeys(("II", "2ND"), "II"),
    **dict.fromkeys(("III", "3RD"), "III"),
    **dict.fromkeys(("IV", "4TH"), "IV"),
}
# These can be names or initials, so they count only in a column of their own.
_LONE_GENERATIONS = {"JUNIOR": "JR", "SENIOR": "SR", "2": "II", "3": "III", "4": "IV", "V": "V", "5TH": "V"}
_TITLES = {"MR": "M", "MRS": "F", "MS": "F", "MISS": "F"}
_LONE_TITLES = {"SIR": "M", "MISTER": "M", "LORD": "M", "LADY": "F", "DAME": "F", "MADAM": "F", "MME": "F"}
_SEXES = dict.fromkeys(("M", "MALE", "MAN"), "M") | dict.fromkeys(("F", "FEMALE", "WOMAN", "W"), "F")
_NO_PART_OF_A_NAME = {*_GENERATIONS, *_TITLES, "MD", "PHD", "ESQ", "DR"}


def name_words(name: str | None) -> list[str]:
    """In capitals, without accents, punctuation, titles or suffixes."""
    return [word for word in plain_words(name) if word not in _NO_PART_OF_A_NAME]


def plain_words(text: str | None) -> list[str]:
    """In capitals, without accents or punctuation."""
    plain = re.sub(r"[^\w\s-]|_", "", unicodedata.normalize("NFKD", text or "").upper())
    return [word for word in re.split(r"[\s-]+", plain) if word]


def generation(first_name: str | None, last_name: str | None, suffix: str | None) -> str:
    """`JR`, `SR`, `II` and so on, or nothing. Before a first name, `Sr.` is a title."""
    found = [(_GENERATIONS | _LONE_GENERATIONS).get(word) for word in plain_words(suffix)]
    found += map(_GENERATIONS.get, [*plain_words((last_name or "").replace(",", " ")), *plain_words(first_name)[1:]])
    return next(filter(None, found), "")


def sex_of_title(first_name: str | None, last_name: str | None, title: str | None) -> str:
    """`M` or `F`; nothing for `Dr.`, or for `Mr. and Mrs.` After a last name, `MS` is a degree."""
    found = {(_TITLES | _LONE_TITLES).get(word) for word in plain_words(title)}
    found |= set(map(_TITLES.get, [*plain_words(first_name), *plain_words(last_name)[:-1]]))
    sexes = set(filter(None, found))
    return sexes.pop() if len(sexes) == 1 else ""


def stated_sex(text: str | None) -> str:
    """`M` or `F`; nothing for a word such as `Unknown`."""
    return _SEXES.get("".join(plain_words(text)), "")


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
    """A title that tells the sex stays with the first name, and a generation with the last: they tell kin apart."""
    parts = [part.strip() for part in name.split(",") if name_words(part)]
    if len(parts) > 1:
        first, last = parts[1], parts[0]
    else:
        words = [word for word in "".join(parts).split() if name_words(word) or word in ("&", "/")]
        first, last = " ".join(words[:-1]), "".join(words[-1:])
    if not last:
        return first, last
    written = name.replace(",", " ").split()
    if not generation(first, last, None):
        last = " ".join([last, *(word for word in written[1:] if generation(None, word, None))])
    # In capitals after a name, `MS` is a degree.
    titles = [word for at, word in enumerate(written) if sex_of_title(word, None, None) and (word != "MS" or not at)]
    kept = f"{first} {last}".split()
    return " ".join([*(word for word in titles if word not in kept), first]).strip(), last
