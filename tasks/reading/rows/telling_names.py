"""Names that say more than a name, and names in the place of identifiers."""

import re

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, POLICIES
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import NAMES, header_key
from lifeval.tasks.reading.rows.findings import Findings

_SAYS_DEAD = (
    r"(?i)\s*(?:[(\[](?:deceased|dec'?d|dec|died|dead|dod)\b[^)\]]*[)\]]|[-,*]*\s*\b(?:deceased|dec'd)\b\W*$|†)"
)
_SAYS_ID = re.compile(r"(?:id|no|ref)\d?$")
_COUPLE = r"(?i)\S\s*&\s*\S|\sand\s|\w\w\s*/\s*\w\w"
_WORD = r"\p{Lu}[\p{L}'\u2019-]+"
_FULL_NAME = rf"^{_WORD}(?:(?:, ?| )(?:\p{{Lu}}\.? )?{_WORD}\.?)+(?: \p{{Lu}}\.?)?$"
_NO_NAME = r"(?i)\b(?:policy|insured|life|case|client|fund|trust|joint|single|term|[sivg]?ul)\b"


def may_be_names(layout: Layout) -> set[str]:
    return {
        each.name
        for position, each in layout.columns.items()
        if layout.kind and each.name in ("insured_id", "insured2_id")
        if position not in layout.chosen and not _SAYS_ID.search(header_key(layout.header[position]))
    }


def read_names(found: Findings) -> None:
    """`(deceased)` is no part of a name. With no date it marks nobody dead, and one name makes no second life."""
    layout, cells = found.layout, found.cells
    unsure = may_be_names(layout)
    for position, meaning in layout.columns.items():
        if meaning.name not in (*NAMES, "decedent", *unsure):
            continue
        names, header = cells.rows[str(position)], layout.name(position)
        if (is_dead := names.str.contains(_SAYS_DEAD)).any():
            cells.rows = cells.rows.with_columns(names.str.replace(_SAYS_DEAD, ""))
            is_dead &= ~_has(found, "death_date", meaning.life)
            if layout.kind is not DEATHS and is_dead.any():
                found.warn(
                    f"{header!r} says in row {found.rows(is_dead)} that the insured has died. That marks nobody "
                    "dead: report the death in deaths/, with its date, if it is not on record."
                )
        if meaning.kind is INSUREDS and meaning.life == 1 and layout.position_of("birth_date") is not None:
            is_couple = names.str.contains(_COUPLE) & ~_has(found, "birth_date", 2)
            if is_couple.any():
                found.warn(
                    f"{header!r} names two people in row {found.rows(is_couple)}, and they are valued as one life. "
                    "Give the second insured a birth date and sex of their own.",
                    Code.JOINT_ON_ONE_LIFE,
                )


def _has(found: Findings, name: str, life: int) -> pl.Series:
    rows = found.cells.rows
    for position, each in found.layout.columns.items():
        if (each.name, each.life) == (name, life):
            return rows[str(position)].is_not_null()
    return rows["source_row"].is_null()


def warn_of_names_as_ids(found: Findings) -> None:
    """Under a header that says it is an id. Under `Insured`, intake keeps a name from becoming one."""
    layout = found.layout
    if layout.kind not in (None, POLICIES, INSUREDS):
        return
    for position, meaning in layout.columns.items():
        if meaning.is_id and position not in layout.chosen and meaning.name not in may_be_names(layout):
            ids = found.cells.rows[str(position)]
            if (is_name := ids.str.contains(_FULL_NAME)).any() and (
                is_name := is_name & ~ids.str.contains(_NO_NAME)
            ).any():
                found.warn(
                    f"{layout.name(position)!r} has what looks like a person's name in row {found.rows(is_name)}, and "
                    "ids are published. If it is one, `lifeval rename` gives the record another id.",
                    Code.NAMES_AS_IDS,
                )
