"""Which column an unused header looks like."""

import difflib
import re

from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES, TAPES
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import FINDERS, header_key, usual_names

_OF_POLICIES = {
    "retained_benefit": "retain",
    "share": "share|percent|fraction",
    "maturity_date": "matur|expir",
    "a premium": "prem",
    "discount_rate": "discount|irr$",
    "closed_reason": "statu|lapse|sold|closed",
    "loan_balance": "loan",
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
    "carriers": {"as_of": "date|effective"},
    "deaths": {"reported_date": "report|notif|receiv", "status": "retract|statu|verif|confirm"},
    TAPES: {**_OF_POLICIES, **_OF_LIVES, "a second insured": "second|2nd|spouse|insured2", "an LE": r"lifeexp|^le\d"},
}
"""For each folder, the words which suggest that a header means a column."""


def looks_like(layout: Layout, position: int) -> str | None:
    kinds = (layout.kind,) if layout.kind else (POLICIES, INSUREDS)
    names = {key: name for kind in kinds for key, name in usual_names(kind).items()}
    used = {meaning.name for meaning in layout.columns.values()}
    used |= {"annual_premium", "a premium"} if layout.periods else set()
    used |= {"a premium"} if "annual_premium" in used else set()
    used |= {"maturity_date"} if "maturity_age" in used else set()
    used |= set(FINDERS) if layout.folder == "le_reports" else {"policy_id"}
    key = header_key(layout.header[position])
    if any(each.months > 1 for each in layout.periods.values()) and re.search("mode$|frequency$", key):
        return "how often a premium is paid, though each amount was taken as its whole period's"
    if not key.endswith(("id", "no", "ref")):
        # Or the warning would suggest making names into identifiers.
        names = {each: name for each, name in names.items() if not name.endswith("_id")}
    alike = [names[each] for each in difflib.get_close_matches(key, names, cutoff=0.8)]
    alike += [name for name, words in _TELLTALES.get(layout.folder, {}).items() if re.search(words, key)]
    return names.get(key) or next((name for name in alike if name not in used), None)
