"""Why an illustration is refused, in words that name the policy, the year and the cause."""

from collections.abc import Iterable

import polars as pl

from lifeval.actuarial.universal_life.findings import Finding, Refusal
from lifeval.schemas.errors import Problem
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.records.derived import monthiversaries_by
from lifeval.tasks.support.problems import problems_in

_BETTER = "Ask for a level-premium illustration whose account ends near zero at maturity"
_OF_TERMS = {
    Refusal.MISSING_INPUT: "{column} is needed with these terms",
    Refusal.INVALID_INPUT: "{column} cannot be {amount:g}",
    Refusal.NO_TABLE_RATE: "the mortality table has no ultimate rate at the carrier's age: check the issue_age",
}
_OF_LEDGER = {
    Refusal.MISSING_YEAR: "the ledger lacks this year. It must run on from the year of the next monthiversary",
    Refusal.REPEATED_YEAR: "the ledger has this year twice",
    Refusal.PAST_YEAR: "this year was over by the value_date. Number the rows by policy year, from the policy_date",
    Refusal.WITHDRAWAL: "the ledger has a withdrawal, which lifeval does not model. Supply a schedule instead",
    Refusal.BENEFIT_MISMATCH: "the ledger's death_benefit is over 1% from the {amount:,.0f} that the terms give. "
    "Check the option, and that the benefit is gross of the loan. A change of face is not modelled",
    Refusal.HIDDEN_SURRENDER_CHARGE: "a surrender_value of 0 hides the charge. Give the year's surrender_charge",
    Refusal.NO_SOLVED_YEAR: f"no year of the ledger settles the cost of insurance. {_BETTER}",
    Refusal.PAYMENT_TOO_LARGE: "it would take a payment of over ten times the face to keep the policy in force",
    Refusal.MOSTLY_FILLED: "{amount:.0%} of the premiums' present value falls in years that the ledger does not "
    f"settle, of which this is the first. {_BETTER}",
}


def faults_in_rows(cases: Cases) -> list[Problem]:
    """Those that the mathematics is not given the means to see."""
    year = monthiversaries_by(pl.col("value_date")) // 12 + 1
    checks = {
        "value_date": (pl.col("value_date") < pl.col("policy_date"), "is before the policy_date"),
        "coi_factor_from": (pl.col("coi_factor_from") < pl.col("policy_date"), "must be a date after the policy_date"),
        "charges_end_age": (
            pl.col("charges_end_age") < pl.col("issue_age") + year,
            "has been reached, so nothing is left to derive. Give the policy an annual_premium of 0 instead",
        ),
        "loan": (
            pl.col("loan").is_null() & (pl.col("loan_rate").is_not_null() | pl.col("loan_credit").is_not_null()),
            "is needed with a loan_rate or a loan_credit: 0 if there is none",
        ),
        "guarantee_premium": (
            pl.col("guarantee_premium").is_null() & pl.col("guarantee_last_year").is_not_null(),
            "is needed with a guarantee_last_year",
        ),
    }
    problems = [
        problem
        for column, (holds, cause) in checks.items()
        for problem in problems_in(cases.rows.filter(holds), column, pl.format(f"in policy {{}}, {cause}", "policy_id"))
    ]
    taken = cases.years.filter(pl.col("withdrawal") != 0).unique("ledger", keep="first", maintain_order=True)
    places = taken.select("ledger", pl.col("policy_year").cast(pl.Int64)).iter_rows()
    return problems + refusals(cases, (Finding(ledger, year, Refusal.WITHDRAWAL) for ledger, year in places))


def refusals(cases: Cases, findings: Iterable[Finding]) -> list[Problem]:
    problems = []
    for each in findings:
        if isinstance(each.cause, Refusal):
            row = cases.rows.row(each.policy, named=True)
            cause = (_OF_TERMS | _OF_LEDGER)[each.cause].format(column=each.column, amount=each.amount)
            place = ("file", "source_row") if each.cause in _OF_TERMS else ("ledger_file", "ledger_row")
            text = f"policy {row['policy_id']}, year {each.policy_year}: {cause}"
            problems.append(Problem(text, row[place[0]], row[place[1]], each.column))
    return problems
