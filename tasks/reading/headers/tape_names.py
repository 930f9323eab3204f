"""The headers of a tape, which say of which life and which underwriter each column is."""

import re
from dataclasses import replace

from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, POLICIES
from lifeval.tasks.reading.headers.names import LE_COLUMNS, Meaning, meaning_of

UNSURE_LIFE = 0
"""For `LE 2`, which may be the second insured's report or the first insured's second."""
REPORT_FIGURES = (*LE_COLUMNS, "multiplier")

_LIFE = re.compile(
    r"\b(?:insured|ins|life) ?#? ?(?P<number>[12])\b"
    r"|\b(?:(?P<first>1st|first|primary)|2nd|second|secondary|joint) (?:insured|life(?! exp))\b"
    r"|\b(?:2nd|second|secondary|joint)\b"
    r"|\b(?P<also_first>1st|primary)\b(?! (?:name|impairment|diagnosis))",
    re.IGNORECASE,
)
_NOT_AN_UNDERWRITER = re.compile(
    r"\b(blend|blended|average|avg|weighted|aged|remaining|current|adjusted|combined|pricing)\b", re.IGNORECASE
)


def tape_meaning(header: str) -> Meaning | None:
    of_policy = meaning_of(header, POLICIES)
    if of_policy and not of_policy.name.startswith("insured"):
        return of_policy
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|LE|DOB|ID)|(?<=[A-Za-z])(?=[1-9](?!\d))|[_.():/]", " ", header[:200])
    life = None
    if marked := _LIFE.search(text):
        life = int(marked["number"] or (1 if marked["first"] or marked["also_first"] else 2))
        text = text[: marked.start()] + " " + text[marked.end() :]
    words = [word for word in text.split() if word != "-"]
    number = next((word for word in words if re.fullmatch("#?[1-9]", word)), "")
    words = [word for word in words if word != number]
    number = number.lstrip("#")

    rest = " ".join(words)
    if rest.lower() == "insured" or (marked and not rest):
        rest = "name"
    of_life = meaning_of(rest, INSUREDS) or meaning_of(rest, DEATHS)
    if of_life and (of_life.kind is INSUREDS or of_life.name == "death_date"):
        return replace(of_life, life=life or int(number or 1)) if number in ("", "1", "2") else None
    return _of_report(words, life, number)


def _of_report(words: list[str], life: int | None, number: str) -> Meaning | None:
    """The longest run of words at either end that names a column. The other words name the underwriter."""
    if len(words) > 8:
        return None
    for size in range(len(words), 0, -1):
        for column, others in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            meaning = meaning_of(" ".join(column), LE_REPORTS)
            if meaning is None or meaning.name == "insured_id":
                continue
            label = " ".join(word for word in others if word.upper() != "LE")
            if _NOT_AN_UNDERWRITER.search(label) or (meaning.name == "status" and not label):
                return None
            if others and (after := meaning_of(f"LE {others[-1]}", LE_REPORTS)) and meaning.name == "le_months":
                # As in `LE AVS Date` or `LE AVS Years`.
                meaning, label = after, " ".join(others[:-1])
            if meaning.name == "median_le_months":
                # It may be the report's only figure.
                meaning = replace(meaning, name="median_le")
            if life is None and label and number in ("1", "2"):
                return replace(meaning, life=int(number), report=label)
            unsure = life is None and number not in ("", "1")
            report = label + (f"#{number}" if number not in ("", "1") else "")
            return replace(meaning, life=UNSURE_LIFE if unsure else life or 1, report=report)
    return None
