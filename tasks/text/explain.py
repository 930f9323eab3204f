"""An explanation as text for people."""

from collections.abc import Iterator

from lifeval.actuarial.mortality.fits.monthly import MULTIPLIER_FITS
from lifeval.tasks.analysis.explain.explanation import Explanation
from lifeval.tasks.analysis.explain.insureds import Insured, Report
from lifeval.tasks.analysis.explain.months import MONEY
from lifeval.tasks.text.figures import exact_percent
from lifeval.tasks.text.tables import aligned
from lifeval.tasks.valuation.study import MIN_DEATHS

CLAIM_LINES = {
    "premiums_after_death": ("Paid since death", 1),
    "amount_received": ("Received", -1),
    "difference": ("Received over", 1),
    "allowance": ("Allowance", -1),
}
"""From the benefit to the receivable: each column of claims, with its label and its sign."""

RATES = {
    "policy": "the policy's own",
    "purchase": "its purchase IRR, plus the change in the fund's rate since",
    "fund": "the fund's",
}
_STATUSES = {"in_force": "in force", "matured": "matured: the benefit is due", "expired": "expired: cover has ended"}


def explanation_lines(explanation: Explanation) -> Iterator[str]:
    stored, terms, snapshot = explanation.stored, explanation.terms, explanation.snapshot
    yield f"Policy {stored['policy_id']} in snapshot {snapshot.name}, as known on {snapshot.known_at}"
    yield ""
    facts = {
        "Carrier": stored["carrier"] or "not stated",
        "Status": status_text(explanation),
        "Value": f"{stored['value']:,.2f}",
        "Face": f"{terms.policy_face_amount:,.2f}, of which the seller keeps {terms.retained_benefit:,.2f}",
        "Fund's share": exact_percent(terms.share),
        "Maturity": f"{terms.maturity_date:%Y-%m}" if terms.maturity_date else "none",
    }
    if terms.joint_type:
        facts["Pays on"] = pays_on_text(explanation)
    if terms.loan_balance:
        facts["Loan"] = (
            f"{terms.loan_balance:,.2f} on {terms.loan_date}, growing at {exact_percent(terms.loan_rate or 0)} a year"
        )
    if explanation.override:
        facts["Override"] = override_text(explanation)
    if terms.benefit_at_death is not None:
        facts |= _claim_facts(explanation)
    if explanation.flows is not None:
        facts |= {
            "Discount rate": f"{exact_percent(terms.discount_rate)} a year: {RATES[terms.discount_basis]}",
            "Claim lag": f"{terms.claim_lag_months} months",
            "Servicing fee": f"{terms.servicing_fee:,.2f} a year",
            "Table": table_text(explanation),
            "Adjustment": f"α = {explanation.alpha:.4f}: {adjustment_text(explanation)}",
            "Unadjusted value": f"{stored['value_unadjusted']:,.2f}, at α = 1",
            "Mean LE": f"{stored['le_months']:.1f} months from now, after the adjustment",
        }
    yield from (f"{label:<18}{text}" for label, text in facts.items())
    header = ("Underwriter", "Date", "Age", "Reported", multiplier_title(explanation), "Weight")
    for insured in explanation.insureds:
        yield from ("", f"Insured {insured.insured_id}: {insured_text(insured)}")
        if insured.reports:
            rows = [header, *map(_report_row, insured.reports)]
            yield from (f"  {line}" for line in aligned(rows, left=(0, 1, 3, 6)))
    if explanation.flows is not None:
        yield from ("", "Expected cash flows. A benefit is shown in the month of death, and paid after the claim lag.")
        yield from _cash_flow_lines(explanation)


def _claim_facts(explanation: Explanation) -> dict[str, str]:
    terms, claim, receivable = explanation.terms, explanation.claim or {}, explanation.stored["receivable"]
    net = [terms.benefit_at_death, terms.retained_benefit, *([terms.loan_at_death] if terms.loan_at_death else [])]
    parts = " - ".join(f"{each:,.2f}" for each in net)
    working = f"{exact_percent(terms.share)} of ({parts}), on the benefit in the month of death"
    if not any(claim.get(name) for name in CLAIM_LINES):
        return {"Receivable": f"{receivable:,.2f}: {working}"}
    lines = {label: f"{sign * claim[name]:+,.2f}" for name, (label, sign) in CLAIM_LINES.items() if claim[name]}
    return {
        "Benefit": f"{claim['benefit']:,.2f}: {working}",
        **lines,
        "Receivable": f"{receivable:,.2f} ({claim['status']})",
    }


def pays_on_text(explanation: Explanation) -> str:
    return "the first death" if explanation.terms.joint_type == "first_to_die" else "the second death"


def override_text(explanation: Explanation) -> str:
    override = explanation.override or {}
    until = f" until {override['until']}" if override["until"] else ""
    return f"from {override['as_of']}{until}, approved by {override['approved_by']}: {override['reason']}"


def status_text(explanation: Explanation) -> str:
    return _STATUSES[explanation.stored["status"]]


def insured_text(insured: Insured) -> str:
    kind = f"{'male' if insured.sex == 'M' else 'female'} {'smoker' if insured.smoker else 'non-smoker'}"
    return f"{kind}, died on {insured.death_date}" if insured.death_date else kind


def multiplier_title(explanation: Explanation) -> str:
    return "Fitted multiplier" if explanation.settings.mortality.fit in MULTIPLIER_FITS else "Equivalent multiplier"


def table_text(explanation: Explanation) -> str:
    """With each mortality setting that is not at its default."""
    mortality = explanation.settings.mortality
    changed = mortality.model_dump(exclude_defaults=True, exclude={"table", "age_basis", "weights"})
    settings = (f"{name} = {value}" for name, value in changed.items())
    return ", ".join([str(mortality.table), f"age {mortality.age_basis} birthday", *settings])


def adjustment_text(explanation: Explanation) -> str:
    adjustment = explanation.adjustment
    method = {
        "none": "the reports as issued",
        "haircut": f"a haircut of {adjustment['haircut']:.1%} on the excess over the table",
        "mle": "maximum likelihood",
        "bayes": "the Bayesian estimate",
        "fitted": "fitted to the deaths",
    }[adjustment["method"]]
    if shape := explanation.shape:
        method += f", with a level of {shape.level:.4f} and a wear-off of {shape.wear_off:.4f} a year"
    if adjustment["method"] != explanation.settings.credibility.method:
        method += f", until there are {MIN_DEATHS} deaths"
    deaths = f"{adjustment['actual_deaths']:,} against {adjustment['expected_deaths']:,.1f} expected"
    return f"{method}. The fund's deaths: {deaths}"


def reported_text(report: Report) -> str:
    said = [f"{report.le_type} LE {report.le_months:g} months"] if report.le_months else []
    said += [exact_percent(report.stated_multiplier)] if report.stated_multiplier else []
    return ", ".join([*said, *(f"{name} {value}" for name, value in report.also_stated.items())])


def _report_row(report: Report) -> tuple[str, ...]:
    return (
        report.underwriter,
        str(report.report_date),
        str(report.age),
        reported_text(report),
        f"{report.multiplier:.1%}",
        f"{report.weight:.1%}",
        report.not_used or "",
    )


def _cash_flow_lines(explanation: Explanation) -> list[str]:
    months, stored = explanation.cash_flows(), explanation.stored
    rows = [["Month", "Survival", "Benefit", "Premium", "Fee", "Present value"]]
    rows += [[each["month"], f"{each['survival']:.6f}", *(f"{each[name]:,.2f}" for name in MONEY)] for each in months]
    rows.append(["Total", "", *(f"{sum(each[name] for each in months):,.2f}" for name in MONEY)])
    floored = explanation.override["replaced_value"] if explanation.override else stored["value"]
    floor = "Floor at surrender value" if explanation.terms.surrender_floor else "Floor at zero"
    for label, move in ((floor, floored - stored["model_value"]), ("Override", stored["value"] - floored)):
        rows += [[label, "", "", "", "", f"{move:,.2f}"]] if move else []
    rows.append(["Value", "", "", "", "", f"{stored['value']:,.2f}"])
    return aligned(rows)
