"""The columns that a file may have, and the headers that they usually go by."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

import polars as pl

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.inputs.kinds import (
    DEATHS,
    INSUREDS,
    KINDS,
    LE_REPORTS,
    OVERRIDES,
    POLICIES,
    PREMIUMS,
    TRANSACTIONS,
    Kind,
)
from lifeval.schemas.inputs.liabilities import LIABILITIES

_LIFE = "insured no, life id, life no, insured ref, person id"
_POLICY = "policy, policy no, policy ref, contract no, contract id, pol no"
_PERSON = {
    "birth_date": "dob, date of birth, born, birthday, birth day, insured dob, insured date of birth",
    "first_name": "given name, forename, first, fname, insured first name",
    "last_name": "surname, family name, last, lname, insured last name",
    "full_name": "name, insured name, name of insured",
    "ssn": "social security no, social security, ss no, ssn no, insured ssn",
}
_ALIASES = {
    LIABILITIES: {
        "policy_id": _POLICY,
        "birth_date": _PERSON["birth_date"],
        "sex": "gender",
        "smoker": "smoking, tobacco",
        "face_amount": "face, death benefit, sum assured",
        "annual_premium": "premium",
    },
    INSUREDS: {
        **_PERSON,
        "insured_id": f"{_LIFE}, id, insured",
        "sex": "gender, insured gender, insured sex",
        "smoker": "smoking, smoking status, smoker status, tobacco, tobacco use, tobacco status",
        "impairment": "primary impairment, main impairment, primary diagnosis",
    },
    POLICIES: {
        "policy_id": f"{_POLICY}, id",
        "insured_id": f"{_LIFE}, insured, insured 1, insured 1 id, insured id 1, 1st insured, first insured, "
        "primary insured, primary insured id, first insured id",
        "insured2_id": "insured 2, insured id 2, 2nd insured, 2nd insured id, second insured, second insured id, "
        "joint insured, joint insured id, secondary insured, secondary insured id, life 2 id, second life",
        "face_amount": "face, face value, ndb, net death benefit, death benefit, db, sum assured, policy face",
        "purchase_date": "date of purchase, date purchased, purchased, acquisition date, date acquired, acquired",
        "as_of": "as of date",
        "carrier": "insurer, insurance company, insurance carrier, carrier name, issuer",
        "purchase_price": "price, price paid, acquisition cost, acquisition price, purchase cost",
        "retained_benefit": "retained death benefit, rdb, retained, retained db",
        "share": "ownership, ownership share, fund share, participation, owned",
        "maturity_date": "maturity, date of maturity, policy maturity date",
        "maturity_age": "age at maturity, policy maturity age, matures at age",
        "annual_premium": "yearly premium, premium per year, annualized premium, annualised premium",
        "surrender_value": "cash surrender value, csv",
        "closed_date": "date closed, close date",
        "closed_reason": "close reason, reason closed",
        "joint_type": "survivorship type",
        "loan_balance": "loan, policy loan, loan amount, outstanding loan, policy loan balance, current loan balance",
        "loan_date": "loan as of, loan balance date, loan as of date",
        "loan_rate": "loan interest rate, loan interest, policy loan rate",
        "claim_allowance": "allowance",
    },
    LE_REPORTS: {
        "insured_id": f"{_LIFE}, insured",
        "underwriter": "le provider, provider, uw, le underwriter, medical underwriter, le company",
        "report_date": "le date, date of report, le report date, underwriting date, uw date, certificate date, date",
        "le_months": "le, life expectancy, mean le, le mean, mean life expectancy",
        "median_le": "le50, le 50 %, 50 % le, le median, median life expectancy",
        "multiplier": "mortality multiplier, mortality rating, mortality factor, mm, mult, mortality",
        "received_date": "date received, received",
    },
    PREMIUMS: {
        "policy_id": _POLICY,
        "due_date": "date, due, date due, premium date, premium due date, payment date, month",
        "amount": "premium, premium amount, premium due, amount due, payment, payment amount",
        "death_benefit": "ndb, net death benefit, db",
        "as_of": "as of date, illustration date",
    },
    TRANSACTIONS: {
        "policy_id": _POLICY,
        "paid_date": "date, date paid, paid on, payment date, transaction date, value date",
        "amount": "amount paid, paid amount, payment, payment amount, premium paid, transaction amount",
        "type": "transaction type, payment type",
        "reference": "ref, reference no, ref no, check no, cheque no, wire ref, wire reference, transaction id",
    },
    OVERRIDES: {
        "policy_id": _POLICY,
        "as_of": "as of date, date, from, effective date",
        "value": "override, override value, fair value",
        "reason": "rationale, why",
        "approved_by": "approver",
        "until": "to, valid until, end date",
    },
    DEATHS: {
        **_PERSON,
        "insured_id": f"{_LIFE}, insured",
        "policy_id": _POLICY,
        "death_date": "dod, date of death, died, date died, deceased date, date deceased",
        "reported_date": "date reported, reported, report date, notified, date notified, notification date",
        "source": "reported by",
        "sex": "gender, insured gender, insured sex",
        "suffix": "name suffix, generation, generational suffix, sfx",
        "title": "prefix, name prefix, salutation, honorific",
        "change": "type, record type, change type, change code, change indicator, action, action code, "
        "transaction code, transaction type, update type, update code, add change delete, acd",
    },
}
_BESIDES: dict[Kind, dict[str, pl.DataType]] = {
    INSUREDS: {"full_name": pl.String()},
    POLICIES: {"maturity_age": pl.Float64()},
    LE_REPORTS: {"median_le": pl.Float64()},
    DEATHS: {
        **dict.fromkeys(("policy_id", *_PERSON, "sex", "suffix", "title", "change"), pl.String()),
        "birth_date": pl.Date(),
    },
}
"""Columns that are not stored, but turned into ones that are."""

LE_COLUMNS = ("le_months", "median_le")
_SHORT = {"number": "no", "num": "no", "nbr": "no", "identifier": "id", "amt": "amount", "dt": "date", "#": "no"}
_UNITS = {
    "years": "(?:in)?(?:year|yrs?)",
    "months": "(?:in)?(?:month|mth|mos?)",
    "percent": "(?:in)?(?:%|pct|percent|percentage)",
    "month_first": "mm?dd?yy(?:yy)?",
    "day_first": "dd?mm?yy(?:yy)?",
    "": "(?:in)?usd|yyyymmdd|yn|mf",
}


@dataclass(frozen=True)
class Meaning:
    """What a header stands for. In a tape, also of which life, and of which of that life's reports."""

    kind: Kind
    name: str
    unit: str = ""
    is_exact: bool = False
    life: int = 1
    report: str = ""

    @property
    def dtype(self) -> pl.DataType:
        return readable_columns(self.kind)[self.name]

    @property
    def expects(self) -> str:
        column = self.kind.columns.get(self.name)
        return str((column.metadata or {}).get("expects", "")) if column else ""

    @property
    def is_money(self) -> bool:
        return self.expects.startswith("an amount")

    @property
    def is_id(self) -> bool:
        return self.name.endswith("_id")


@cache
def readable_columns(kind: Kind) -> dict[str, pl.DataType]:
    return dtypes_of(kind.model) | _BESIDES.get(kind, {})


def header_key(header: str) -> str:
    """The same for any case, spacing and punctuation, and for singular and plural."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", header[:200]))
    words = [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+|[#%]", text.lower())]
    return "".join(word.removesuffix("s") if len(word) > 3 else word for word in words)


@cache
def usual_names(kind: Kind) -> dict[str, str]:
    aliases = {header_key(each): name for name, listed in _ALIASES.get(kind, {}).items() for each in listed.split(",")}
    return aliases | {header_key(name): name for name in readable_columns(kind)}


def meaning_of(header: str, kind: Kind) -> Meaning | None:
    key, names = header_key(header), usual_names(kind)
    if key in names:
        return Meaning(kind, names[key], is_exact=key == header_key(names[key]))
    for unit, pattern in _UNITS.items():
        bare = (
            re.sub(f"(?:{pattern})$|^%", "", key, count=1) if unit == "percent" else re.sub(f"(?:{pattern})$", "", key)
        )
        if bare in names and _can_have(meaning := Meaning(kind, names[bare], unit), bare):
            return meaning
    return None


def _can_have(meaning: Meaning, bare: str) -> bool:
    if meaning.unit in ("years", "months"):
        is_age = (meaning.name, meaning.unit) == ("maturity_age", "years")
        return is_age or (meaning.name in LE_COLUMNS and "month" not in bare)
    if meaning.unit == "percent":
        return meaning.dtype == pl.Float64 and not meaning.is_money and meaning.name not in LE_COLUMNS
    return not meaning.unit or meaning.dtype == pl.Date


def kind_named(sheet: str) -> Kind | None:
    """The kind that a sheet's name stands for."""
    others = {
        INSUREDS: "lives, insured lives",
        POLICIES: "policy",
        LE_REPORTS: "le, les, life expectancy, life expectancies",
        PREMIUMS: "premium schedule",
        TRANSACTIONS: "premium ledger, payments made, cash ledger",
        OVERRIDES: "value overrides",
        DEATHS: "death reports",
    }
    key = header_key(sheet)
    return next((kind for kind in KINDS if key in map(header_key, [kind.name, *others[kind].split(",")])), None)
