"""The headers of a tape, which say of which life and which underwriter each column is."""

import re
from dataclasses import replace

from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, POLICIES
from lifeval.tasks.reading.headers.names import FINDERS, LE_COLUMNS, Meaning, meaning_of
from lifeval.tasks.reading.headers.qualifiers import is_underwriter

REPORT_FIGURES = (*LE_COLUMNS, "multiplier")
UNSURE_LIFE = 0
"""For `LE 2`, which may be the second insured's report or the first insured's second."""
SPOUSE, JOINT = -1, -2
"""For `Spouse LE` and `Joint LE`, which only the tape's other headers can place."""

LIFE = re.compile(
    r"\b(?:insured|ins|life) ?#? ?(?P<number>[12])\b"
    r"|\b(?:(?P<first>1st|first|primary)|2nd|second|secondary|joint) (?:insured|life(?! exp| le\b))\b"
    r"|\b(?:2nd|second|secondary|(?P<joint>joint)|(?P<spouse>spouse(?:'?s)?))\b"
    r"|\b(?P<also_first>1st|primary)\b(?! (?:name|impairment|diagnosis))",
    re.IGNORECASE,
)
_LE_WORDS = re.compile(r"(?i)\b(?:LE ?50\b%?|50 ?% ?LE\b|(?:LEs?|life expectancy|insured)\b)")


def tape_meaning(header: str) -> Meaning | None:
    of_policy = meaning_of(header, POLICIES)
    if of_policy and not of_policy.name.startswith("insured"):
        return of_policy
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|LE|DOB|ID)|(?<=[A-Za-z])(?=[1-9](?!\d))|[_.():/]", " ", header[:200])
    life = None
    if marked := LIFE.search(text):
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
    is_spouse = bool(marked and marked["spouse"])
    if of_life and of_life.name != "policy_id" and (of_life.kind is INSUREDS or of_life.name == "death_date"):
        # A spouse need not be insured.
        return replace(of_life, life=life or int(number or 1)) if number in ("", "1", "2") and not is_spouse else None
    if marked and (is_spouse or marked["joint"]):
        life = SPOUSE if is_spouse else JOINT
    return _of_report(words, life, number)


def _of_report(words: list[str], life: int | None, number: str) -> Meaning | None:
    """The longest run of words at either end that names a column. The other words name the underwriter."""
    if len(words) > 8:
        return None
    averages = {word.lower() for word in words} & {"mean", "median"}
    bare = [word for word in words if word.lower() not in averages]
    # As in `AVS Mean`, which is a report only if the tape has an `AVS Date`.
    found = _column_and_label(bare) or (_column_and_label([*bare, "LE"]) if averages and bare else None)
    if found is None or len(averages) > 1:
        return None
    meaning, label = found
    if not is_underwriter(label) or (meaning.name == "status" and not label):
        return None
    if meaning.name in (*LE_COLUMNS, "median_le_months"):
        # It may be the report's only figure. `Mean LE50` is how some underwriters head the mean.
        is_median = "median" in averages or (meaning.name != "le_months" and not averages)
        name = "median_le" if is_median else "le_months"
        meaning = replace(meaning, name=name, is_loose=_column_and_label(bare) is None)
    elif "median" in averages or re.search(r"(?i)\bLE ?50|\b50 ?%", " ".join(words)):
        meaning = replace(meaning, is_loose=True)
    if life is None and label and number in ("1", "2"):
        return replace(meaning, life=int(number), report=label)
    unsure = life is None and number not in ("", "1")
    report = label + (f"#{number}" if number not in ("", "1") else "")
    return replace(meaning, life=UNSURE_LIFE if unsure else life or 1, report=report)


def _column_and_label(words: list[str]) -> tuple[Meaning, str] | None:
    for size in range(len(words), 0, -1):
        for column, others in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            meaning = meaning_of(" ".join(column), LE_REPORTS)
            if meaning is None or meaning.name in ("insured_id", *FINDERS):
                continue
            if others and (after := meaning_of(f"LE {others[-1]}", LE_REPORTS)) and meaning.name == "le_months":
                # As in `LE AVS Date` or `LE AVS Years`.
                meaning, others = after, others[:-1]
            return meaning, " ".join(_LE_WORDS.sub("", " ".join(others)).split())
    return None
