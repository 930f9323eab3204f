"""The words that people use for each choice."""

import re

from lifeval.tasks.reading.formats.sheets import TYPED
from lifeval.tasks.reading.headers.names import Meaning

OPEN = "open"
"""Read in place of a closed_reason, from a status which says that there is none."""
_YES_NO = {True: "true t yes y 1", False: "false f no n 0"}
_SMOKER = {True: "s sm smoker smoking tobacco", False: "ns nsm nt nonsmoker nonsmoking nontobacco never"}
_TOBACCO = r"(?:smok(?:er|ing)|smkr?|tobacco|tob|nicotine|nic)"
_NO_TOBACCO = re.compile(rf"\b(?:(?:non|no|never|not a) ?{_TOBACCO}|{_TOBACCO} ?free|never smoked|(?:s?p|s|u)?n[st])\b")
_USES_TOBACCO = re.compile(rf"\b(?:{_TOBACCO}|sm|cigarettes?)\b")
_IN_DOUBT = re.compile(r"\b(?:ex|former|past|previous|prior|quit|unknown|uni|non|not?|never|or)\b")
_FIRST_TO_DIE = re.compile(r"(?:first|1st)(?:todie|death)|^j?ftd")
_SECOND_TO_DIE = re.compile(r"(?:second|2nd|last)(?:todie|death)|survivor|^(?:s[ivg]?ul|swl|jls)$")
_JOINT_TYPES = {"first_to_die": _FIRST_TO_DIE, "second_to_die": _SECOND_TO_DIE}
_SYNONYMS = {
    "M": "male man",
    "F": "female woman",
    "median": "le50",
    "confirmed": "verified deceased",
    "retracted": "withdrawn",
    OPEN: "inforce active current paidup premiumpaying grace ingrace graceperiod held owned",
    "claim_paid": "claim deathclaim deathclaimpaid maturedpaid",
    "lapsed": "lapse",
    "sold": "sale",
    "surrendered": "surrender",
    "void": "voided",
    "claim_denied": "denied",
    "rescinded": "rescission",
    "reinstated": "reinstatement",
    "filed": "pending submitted claimfiled",
    "contested": "disputed",
    "first_to_die": "ftd 1sttodie firstdeath",
    "second_to_die": "2ndtodie seconddeath lasttodie lastsurvivor survivorship",
    "premium": "premiumpayment",
    "premium_refund": "refund",
    "fee": "servicingfee",
    "claim": "deathclaim deathbenefit",
    **{"1": "monthly", "3": "quarterly", "6": "semiannual semiannually halfyearly", "12": "annual annually yearly"},
    **{"A": "optiona level 1", "B": "optionb increasing 2", "C": "optionc returnofpremium rop 3"},
    "account": "accountvalue av",
    "surrender": "surrendervalue cashsurrendervalue csv",
}
_NOT_FROM_A_STATUS = {"claim", "deathclaim", "sale", "void", "voided", "reinstated", "reinstatement"}
"""As a policy's status these may mean less than they do as the reason why it was closed."""
_STATUS = re.compile(
    r"inforce|(?:in)?active|open|closed|lapsed?|sold|surrendered|matured|expired|terminated|cancell?ed|void(?:ed)?"
    r"|rescinded|reinstated|(?:in)?grace|paidup|(?:un|claim)?paid|pending|filed|denied|contested|reversed|returned"
    r"|retracted|withdrawn|deleted?|superseded|(?:un)?(?:confirmed|verified)|deceased|dead|alive|living"
    r"|yes|no|y|n|true|false|(?:first|1st)todie|median|.*percentile"
)
_NEWS = re.compile(r"(?i)^(?:policy |insured )?(?:lapsed|surrendered|sold|matured|died|deceased)\b|\(deceased\b")


def word_key(word: str) -> str:
    return re.sub(r"[\s_-]|\.0*$", "", word.removesuffix(TYPED).lower())


def is_status(word: str) -> bool:
    return bool(_STATUS.fullmatch(word_key(word)) or _NEWS.search(word))


def choices_of(meaning: Meaning) -> list[str]:
    listed = meaning.expects.removeprefix("one of ").split(", ")
    return [*listed, OPEN] if meaning.name == "closed_reason" else listed


def meant_by(word: str, meaning: Meaning) -> str | bool | None:
    """The choice that a word stands for, if it is known."""
    key = word_key(word)
    if meaning.name == "smoker":
        # Under `Risk Class`, S is standard and 1 is the best class.
        return _smokes(word, key) if len(key) > 1 or not meaning.is_loose else None
    if not meaning.expects.startswith("one of "):
        return next((each for each, words in _YES_NO.items() if key in words.split()), None)
    if meaning.name == "joint_type" and (meaning.is_loose or _FIRST_TO_DIE.search(key)):
        return next((each for each, words in _JOINT_TYPES.items() if words.search(key)), None)
    if meaning.is_loose and key in _NOT_FROM_A_STATUS:
        return None
    return next(
        (each for each in choices_of(meaning) if key in (word_key(each), *_SYNONYMS.get(each, "").split())), None
    )


def _smokes(word: str, key: str) -> bool | None:
    """From yes or no, or from a risk class such as `Preferred Non-Tobacco`."""
    for each, words in _YES_NO.items():
        if key in f"{words} {_SMOKER[each]}".split():
            return each
    text = " ".join(re.findall("[a-z]+", word.lower()))
    rest = _NO_TOBACCO.sub("", text)
    if _IN_DOUBT.search(rest) or (rest != text) == bool(_USES_TOBACCO.search(rest)):
        return None
    return rest == text
