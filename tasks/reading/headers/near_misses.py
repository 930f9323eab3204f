"""Headers that go unused although they look as if they bear on the value."""

import difflib
import re
from collections.abc import Iterator

from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES, TAPES
from lifeval.schemas.warnings import Code
from lifeval.tasks.reading.headers.layout import IGNORE, Layout
from lifeval.tasks.reading.headers.names import header_key, usual_names
from lifeval.tasks.support.warnings import FundWarning

_OF_POLICIES = {
    "retained_benefit": "retain",
    "share": "share|percent|fraction",
    "maturity_date": "matur|expir",
    "annual_premium": "prem",
    "discount_rate": "discount|irr$",
    "closed_reason": "statu|lapse|sold|closed",
}
_OF_DEATHS = {"death_date": "death(?!benefit)|decease|^dod"}
_OF_LIVES = {"smoker": "smok|tobacco|nicotine", **_OF_DEATHS}
_TELLTALES = {
    "insureds": _OF_LIVES,
    "policies": {**_OF_POLICIES, **_OF_DEATHS, "insured2_id": "second|2nd|joint|spouse|insured2"},
    "le_reports": {"le_type": "type|basi", "multiplier": "mult|rating", "status": "retract|statu"},
    "premiums": {"death_benefit": "benefit|face", "as_of": "asof|illustrat|effective", "status": "retract|statu"},
    "transactions": {"type": "type|kind|categ|descr", "status": "retract|statu|revers|void"},
    "overrides": {"until": "until|expir|end", "status": "retract|statu"},
    "deaths": {"reported_date": "report|notif|receiv", "status": "retract|statu|verif|confirm"},
    TAPES: {
        **_OF_POLICIES,
        **_OF_LIVES,
        "a second insured": "second|2nd|spouse|insured2",
        "an LE": r"lifeexp|^le\d",
        "a premium": r"^(year|yr|20)\d",
    },
}
"""For each folder, the words which suggest that a header means a column."""


def near_misses(layout: Layout, place: str) -> Iterator[FundWarning]:
    kinds = (layout.kind,) if layout.kind else (POLICIES, INSUREDS)
    names = {key: name for kind in kinds for key, name in usual_names(kind).items()}
    used = {meaning.name for meaning in layout.columns.values()}
    used |= {"annual_premium"} if layout.months else set()
    used |= {"maturity_date"} if "maturity_age" in used else set()
    for position in layout.unused:
        key = header_key(layout.header[position])
        alike = [names[each] for each in difflib.get_close_matches(key, names, cutoff=0.8)]
        alike += [name for name, words in _TELLTALES.get(layout.folder, {}).items() if re.search(words, key)]
        meant = names.get(key) or next((name for name in alike if name not in used), None)
        if meant and position not in layout.ignored:
            message = (
                f"The column {layout.header[position][:60]!r} was not used, but it looks like {meant}. "
                f'Under [columns.{layout.folder}], set it to the column that it means, or to "{IGNORE}".'
            )
            yield FundWarning(Code.COLUMN_NOT_USED, place, message)
