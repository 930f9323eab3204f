"""What speaks against a reported death in the columns that are not read, or in its sheet's name or title."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple

import polars as pl

from lifeval.tasks.reading.formats.sheets import TYPED, Sheet
from lifeval.tasks.reading.headers.layout import Layout

YES = r"(?i)^(?:y|yes|true|t|1|x)$"
NO = r"(?i)^(?:n|no|false|f|0)$"
_KIN = r"(?:spouse|wife|husband|widow(?:er)?|son|daughter|father|mother|brother|sister|owner|beneficiary)"
_DENIAL = (
    r"(?i)\bfalse[ -]?(?:positive|match|hit|alarm|report)|\balive\b|\b(?:still|is) living\b|^living$"
    r"|\bnot (?:dead|deceased|died|(?:the|our) insured|a match)\b|\b(?:did not|didn't) die\b|\bin error\b|\berroneous"
    r"|\b(?:wrong|different|another) (?:person|insured|individual)\b|\bnamesake\b|\b(?:mis|no )match\b"
    r"|^(?:retracted|withdrawn|rejected|reversed|void(?:ed)?)$"
    rf"|\b{_KIN}(?:'s)? (?:died|death|passed|deceased)\b|\bdeath of (?:\S+ )?{_KIN}\b"
)
_DOUBT = (
    r"(?i)\b(?:un|not (?:yet )?)(?:confirmed|verified)\b|\b(?:pending|awaiting) (?:verification|confirmation)\b"
    r"|\b(?:possible|potential|suspected|probable|partial) (?:match|death|hit|maturit)"
    r"|^(?:possible|potential|suspected)$"
)
_OF_THE_SURVIVOR = (
    rf"(?i)\b(?:{_KIN}|survivor|(?:second|2nd|other|surviving) (?:insured|life)) (?:\w+ ){{0,2}}(?:alive|living)\b"
)
_SOMEONE_ELSES = re.compile(
    r"(?i)informant|beneficiar|contact|caller|notifi|reporte[rd]|claimant|\bkin\b|spouse|surviv|other|second|2"
)
_OF_THE_CLAIM = re.compile(r"(?i)claim|pay|paid|proceeds|carrier|address|certificate")
_SELF = r"(?i)^(?:self|same|(?:the |primary |first |second |joint )?insured(?: ?[12])?|primary|n/?a|none|-+)$"
_LEFT_OUT = re.compile(r"(?i)\b(?:remov|exclu|omit|without|no\b)")


class Objection(NamedTuple):
    why: str
    is_denial: bool
    """It says that the insured did not die, and not only that the death is unsure."""


def objections_in(text: pl.DataFrame, layout: Layout) -> dict[int, Objection]:
    """By row. A column that the settings ignore counts too: it was harmless when they were written."""
    found: dict[int, Objection] = {}
    decedent = layout.position_of("decedent")
    for position in [*layout.unused, *([] if decedent is None else [decedent])]:
        header = layout.header[position]
        # A tape's other columns are about the policy.
        is_beside_the_point = layout.kind is None and not re.search("(?i)death|dod|comment|note|remark", header)
        if is_beside_the_point or (_SOMEONE_ELSES.search(header) and not re.search("(?i)comment|note", header)):
            continue
        cell = pl.col(str(position)).str.strip_suffix(TYPED)
        denies, doubts = _tests(cell, header, layout.header[position - 1] if position else "")
        why = f"the column {layout.name(position)[:60]!r} speaks against the death"
        for is_denial, test in ((False, doubts), (True, denies)):
            rows = text.filter(test)["source_row"]
            found |= {row: Objection(why, is_denial) for row in rows if is_denial or row not in found}
    return found


def _tests(cell: pl.Expr, header: str, before: str) -> tuple[pl.Expr, pl.Expr]:
    denies = cell.str.replace_all(_OF_THE_SURVIVOR, "").str.contains(_DENIAL)
    doubts = cell.str.contains(_DOUBT)
    if _OF_THE_CLAIM.search(header):
        return denies & cell.str.contains("(?i)alive|false"), pl.lit(False)
    if re.search(r"(?i)\bwho\b|deceased|decedent|role|party|person", header):
        doubts |= cell.str.contains(f"(?i)^{_KIN}$")
    if re.search("(?i)relation", header):
        # Beside `Informant`, it is that person's.
        doubts |= ~cell.str.contains(_SELF) & (not re.search("(?i)informant|beneficiar|contact|caller|by$", before))
    elif re.search("(?i)alive|living|false|error|unverif|unconfirm|disput", header):
        doubts |= cell.str.contains(YES)
    elif re.search("(?i)verif|confirm|valid|match|deceased|dead", header):
        doubts |= cell.str.contains(NO) | cell.str.contains("(?i)^(?:pending|not yet|low|weak|partial|failed|unknown)$")
    return denies, doubts


def objection_to_all(sheet: Sheet, layout: Layout) -> Objection | None:
    names = {"file's name": PurePosixPath(sheet.file).stem, "sheet's name": sheet.name or ""}
    for where, line in [*names.items(), *(("title", title) for title in layout.titles)]:
        words = line.replace("_", " ")
        is_denial = re.search(_DENIAL, words) is not None
        if (is_denial or re.search(_DOUBT, words)) and not _LEFT_OUT.search(re.sub("(?i)no match", "", words)):
            return Objection(f"the {where} speaks against the death", is_denial)
    return None
