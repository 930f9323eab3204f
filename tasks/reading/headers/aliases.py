"""The headers and sheet names that each column and kind usually goes by."""

from lifeval.schemas.inputs.kinds import (
    CARRIERS,
    DEATHS,
    DISCOUNT_RATES,
    ILLUSTRATIONS,
    INSUREDS,
    LE_REPORTS,
    LEDGERS,
    OVERRIDES,
    POLICIES,
    PREMIUMS,
    TRANSACTIONS,
)
from lifeval.schemas.inputs.liabilities import LIABILITIES

_LIFE = "insured no, life id, life no, insured ref, person id"
_POLICY = "policy, policy no, policy ref, contract no, contract id, pol no"
_CARRIER = "insurer, insurance company, insurance carrier, carrier name, issuer"
_ACCOUNT = "av, accumulation value, accumulated value, policy value, fund value"
_LOAN = "loan balance, policy loan, outstanding loan, policy debt"
PERSON = {
    "birth_date": "dob, date of birth, born, birthday, birth day, insured dob, insured date of birth",
    "first_name": "given name, forename, first, fname, insured first name",
    "last_name": "surname, family name, last, lname, insured last name",
    "full_name": "name, insured name, name of insured",
    "ssn": "social security no, social security, ss no, ssn no, insured ssn",
}
_OF_THE_DEAD = {
    "first_name": "first name",
    "last_name": "last name, surname",
    "birth_date": "dob, date of birth, birth date",
    "ssn": "ssn",
}


def _of_the_dead(headers: str) -> str:
    forms = ("decedent {}", "deceased {}", "decedent's {}", "deceased's {}", "{} of decedent", "{} of deceased")
    return ", ".join(form.format(header) for header in headers.split(",") for form in (*forms, "{} of the deceased"))


ALIASES = {
    LIABILITIES: {
        "policy_id": _POLICY,
        "birth_date": PERSON["birth_date"],
        "sex": "gender",
        "smoker": "smoking, tobacco",
        "face_amount": "face, death benefit, sum assured",
        "annual_premium": "premium",
    },
    INSUREDS: {
        **PERSON,
        "insured_id": f"{_LIFE}, id, insured",
        "policy_id": _POLICY,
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
        "carrier": _CARRIER,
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
        **PERSON,
        "policy_id": _POLICY,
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
        "year": "calendar year, policy year, premium year",
    },
    ILLUSTRATIONS: {
        "policy_id": _POLICY,
        "as_of": "as of date, illustration date",
        "policy_date": "issue date, date of issue, policy issue date",
        "issue_age": "age at issue",
        "value_date": "values as of, account value date, values date",
        "account_value": f"{_ACCOUNT}, current account value",
        "face_amount": "face, face value, specified amount",
        "charges_end_age": "charges end at age, coi end age",
        "crediting_rate": "credited rate, current crediting rate, current interest rate, interest rate",
        "premium_load": "load, premium charge, premium expense charge",
        "illustrated_mode": "mode, premium mode",
        "option": "death benefit option, db option, dbo",
        "monthly_fee": "policy fee, monthly policy fee, monthly admin fee",
        "unit_charge": "per 1000 charge, per thousand charge",
        "loan": _LOAN,
        "loan_rate": "loan interest rate, loan charged rate",
        "loan_credit": "loan crediting rate, loan credited rate",
        "premiums_paid": "total premiums paid, cumulative premiums, premiums paid to date",
    },
    LEDGERS: {
        "policy_id": _POLICY,
        "as_of": "as of date, illustration date",
        "policy_year": "year, yr, pol yr, policy yr, end of year, end of policy year, duration",
        "premium": "annual premium, premium outlay, planned premium, annualized premium, annual premium outlay",
        "account_value": f"{_ACCOUNT}, current account value, non guaranteed account value",
        "death_benefit": "db, current death benefit, non guaranteed death benefit",
        "surrender_value": "cash surrender value, csv, net surrender value, net cash surrender value, "
        "current surrender value, non guaranteed surrender value",
        "loan": _LOAN,
        "withdrawal": "partial withdrawal, partial surrender",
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
    DISCOUNT_RATES: {
        "as_of": "as of date, date, from, effective, effective date, effective from, valid from, start date",
        "discount_rate": "rate, fund rate, fund discount rate",
    },
    CARRIERS: {
        "carrier": _CARRIER,
        "rating": "financial strength, financial strength rating, fsr, credit rating, carrier rating, am best, "
        "am best rating, s&p, s&p rating, moody's, moody's rating, fitch, fitch rating",
        "as_of": "as of date, date, rating date, effective, effective date, date of rating",
    },
    DEATHS: {
        **PERSON,
        **{name: f"{PERSON[name]}, {_of_the_dead(words)}" for name, words in _OF_THE_DEAD.items()},
        "decedent": f"deceased, deceased person, {_of_the_dead('name, full name')}",
        "age_at_death": "death age",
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
LOOSE_ALIASES = {
    INSUREDS: {"smoker": "risk class, rate class, rating class, underwriting class, uw class, issue class"},
    POLICIES: {
        "closed_reason": "status, policy status, current status",
        "closed_date": "status date, date of status, status change date, status effective date",
        "joint_type": "policy type, product type, plan type, coverage type, product, type",
    },
}
"""Headers whose cells may tell the column, and may say something else."""
SHEET_NAMES = {
    INSUREDS: "lives, insured lives",
    POLICIES: "policy",
    LE_REPORTS: "le, les, life expectancy, life expectancies",
    PREMIUMS: "premium schedule",
    ILLUSTRATIONS: "illustration terms",
    LEDGERS: "illustration ledger",
    TRANSACTIONS: "premium ledger, payments made, cash ledger",
    OVERRIDES: "value overrides",
    DISCOUNT_RATES: "fund discount rates",
    CARRIERS: "carrier ratings",
    DEATHS: "death reports",
}
