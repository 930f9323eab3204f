"""Lines of a death file that tell of a death outside its table, or that make a nil report none."""

import re

from lifeval.schemas.inputs.kinds import DEATHS
from lifeval.tasks.reading.rows.filler_rows import NIL_REPORT
from lifeval.tasks.reading.rows.findings import Findings

_DIED = r"\b(?i:died|passed away|deceased|death of|dod|matured)\b"
_SOMEONE = (
    r"\b(?!Q[1-4]\b|FY)[A-Za-z]+-?\d+\b|\b\d{5,}\b|\b\d+[/.-]\d+[/.-]\d+\b"
    r"|[A-Z]\w+ [A-Z]\w+,? (?:\w+ )?(?:died|passed|deceased)"
)
_OF_THE_LIST = re.compile(
    r"(?i)\b(?:insureds|lives|policies|report|list(?:ing)?|summary|as of|between|through)\b"
    r"|^\W*(?:no|none|nobody|dod)\b"
)
_EXCEPTION = re.compile(r"(?i)\b(?:except|excepting|but|other than|apart from|aside from|besides|save for|however)\b")
_NOT_KNOWN = re.compile(
    r"(?i)\b(?:fail(?:ed|ure)|unavailable|(?:not|no \w+(?: is)?) available|outage|"
    r"timed out|unable|could not|incomplete|delayed|to follow"
    r"|not (?:yet |been )*(?:run|received|checked|searched)|no (?:data|file|report) (?:\w+ )?received)\b|^\W*error\b"
)


def check_death_notes(found: Findings) -> None:
    """A file with no rows says that nobody died, so nothing in it may say otherwise."""
    if found.layout.kind is not DEATHS:
        return
    is_empty = found.cells.rows.is_empty()
    for line in [*found.layout.titles, *found.cells.notes]:
        if _tells_of_a_death(line):
            if is_empty:
                found.refuse(
                    "has no rows, and a line that tells of a death: give that death a row, under a header", line
                )
            else:
                found.warn(
                    f"A {'title' if line in found.layout.titles else 'note below the table'} tells of a death, and "
                    "marks nobody dead. If that death is not on record, give it a row."
                )
        elif is_empty and _NOT_KNOWN.search(line):
            cause = "says that the deaths are not known, which is no nil report: remove the file until they are"
            found.refuse(cause, line)


def _tells_of_a_death(line: str) -> bool:
    if re.match(NIL_REPORT, line) and _EXCEPTION.search(line):
        return True
    clauses = re.split(r"[;:(]|[.,] | - ", line)
    has_death = any(re.search(_DIED, each) and not _OF_THE_LIST.search(each.strip()) for each in clauses)
    return has_death and re.search(_SOMEONE, line) is not None
