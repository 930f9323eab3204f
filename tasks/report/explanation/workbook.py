"""An explanation as a workbook of live formulas."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lifeval.schemas.months import month_of
from lifeval.tasks.analysis.explain.explanation import Explanation
from lifeval.tasks.report.explanation import sheets
from lifeval.tasks.support.workbook import INPUT, Formula, Sheet, Value, column_letters, new_workbook
from lifeval.tasks.text.explain import (
    CLAIM_LINES,
    RATES,
    adjustment_text,
    insured_text,
    override_text,
    pays_on_text,
    status_text,
    table_text,
)

_WIDTHS = (28, 32, 110)


class _Line(NamedTuple):
    """A line of the summary. One with no cell is a heading."""

    label: str
    cell: Value | Formula = None
    style: str = "text"
    name: str | None = None
    """What formulas call the cell. Unless it is a formula itself, it is an input."""
    note: str | None = None


def write_workbook(explanation: Explanation, path: Path) -> None:
    flows, live = explanation.flows, sheets.hazards_are_live(explanation)
    with new_workbook(path) as book:
        lines = [*_results(explanation), *_inputs(explanation, live), *_facts(explanation)]
        _write_summary(book.sheet("Summary"), explanation, lines)
        if flows is not None:
            mortality = sheets.mortality_columns(explanation, flows, live)
            cash_flows = sheets.cash_flow_columns(explanation, flows, column_letters(len(mortality) - 1))
            book.sheet("Reports").write_table(sheets.report_columns(explanation, live))
            book.sheet("Mortality").write_table(mortality, frozen_columns=2)
            book.sheet("Cash flows").write_table(cash_flows, frozen_columns=2)


def _write_summary(sheet: Sheet, explanation: Explanation, lines: list[_Line]) -> None:
    sheet.write(0, 0, f"Policy {explanation.stored['policy_id']} at {explanation.snapshot.valuation_date}", "title")
    sheet.write(1, 0, "Blue figures are inputs: change one, and the formulas follow.", "note")
    row = 1
    for line in lines:
        row += 2 if line.cell is None else 1
        sheet.write(row, 0, line.label, "heading" if line.cell is None else "text")
        is_input = line.name and not isinstance(line.cell, Formula)
        is_long = isinstance(line.cell, str) and len(line.cell) > _WIDTHS[1]
        sheet.write(row, 1, line.cell, line.style, align="left" if is_long else "right", **(INPUT if is_input else {}))
        if line.note:
            sheet.write(row, 2, line.note, "note", indent=1)
        if line.name:
            sheet.book.raw.define_name(line.name, f"={sheet.name}!$B${row + 1}")
    sheet.set_widths(_WIDTHS)


def _results(explanation: Explanation) -> Iterator[_Line]:
    stored, terms, flows = explanation.stored, explanation.terms, explanation.flows
    yield _Line("Result")
    if flows is None and terms.benefit_at_death is None:
        yield _Line("Value", stored["value"], "money", note="The cover has ended.")
        return
    if flows is None:
        label, name, exact = "Receivable", "receivable", _receivable_formula(explanation)
        yield _Line("Value", stored["value"], "money", note="The benefit is carried as a receivable instead.")
    else:
        label, name, exact = "Value", "value", "IF(floor_at_zero,MAX(model_value,0),model_value)"
        exact = exact if terms.surrender_floor is None else "MAX(model_value,surrender_floor)"
        first, last = sheets.FIRST_MONTH_ROW, sheets.FIRST_MONTH_ROW + flows.height - 1
        total = Formula(f"=SUM('Cash flows'!M{first}:M{last})", flows["present_value"].to_numpy().sum())
        mean_le = Formula(f"=0.5+SUM('Cash flows'!C{first}:C{last})", stored["le_months"])
        yield _Line("Mean LE in months", mean_le, "number", note="From the valuation, after the adjustment.")
        yield _Line("Sum of present values", total, "money", "model_value")
        if explanation.override:
            replaced = Formula(f"=ROUND({exact},2)", float(explanation.override["replaced_value"]))
            yield _Line("Value without the override", replaced, "money")
            yield _Line("Override", stored["value"], "money", "override", f"Set {override_text(explanation)}")
            exact = "override"
    yield _Line(label, Formula(f"=ROUND({exact},2)", float(stored[name])), "money", f"worked_{name}")
    yield _Line("Stored in the snapshot", stored[name], "money", f"stored_{name}")
    yield _Line("Difference", Formula(f"=ROUND(worked_{name}-stored_{name},2)", 0), "money")


def _receivable_formula(explanation: Explanation) -> str:
    loan = "-loan_at_death" if explanation.terms.loan_at_death else ""
    benefit = f"share*MAX(benefit_at_death-retained_benefit{loan},0)"
    if explanation.claim is None:
        return benefit
    return f"ROUND({benefit},2)+premiums_after_death-amount_received+difference-allowance"


def _inputs(explanation: Explanation, live: bool) -> Iterator[_Line]:
    terms = explanation.terms
    if explanation.stored["status"] == "expired":
        return
    yield _Line("Inputs")
    if terms.benefit_at_death is not None:
        yield _Line("Benefit in the month of death", terms.benefit_at_death, "money", "benefit_at_death")
        if terms.loan_at_death:
            yield _Line("Loan in that month", terms.loan_at_death, "money", "loan_at_death")
        for name, (label, _) in CLAIM_LINES.items():
            if explanation.claim:
                yield _Line(label, explanation.claim[name], "money", name)
    else:
        yield _Line(
            "Discount rate",
            terms.discount_rate,
            "percent",
            "discount_rate",
            f"Effective, yearly: {RATES[terms.discount_basis]}.",
        )
        note = f"1 is the reports as issued, 0 the table. Applied: {adjustment_text(explanation)}."
        yield _Line("α", explanation.alpha, "factor", "alpha" if live else None, note)
        if shape := explanation.shape:
            yield _Line("Level", shape.level, "factor", "level" if live else None, "On every hazard.")
            yield _Line("Wear-off", shape.wear_off, "factor", "wear_off" if live else None, "Of the excess, a year.")
        if live and (years := explanation.settings.mortality.wear_off_years):
            yield _Line("Years for the excess to run off", years, "count", "wear_off_years")
        if not live:
            yield _Line(
                "Hazards", "given", note="The fund's curve is not a multiplier on the hazard, so α is built in."
            )
        yield _Line("Claim lag in months", terms.claim_lag_months, "count", "claim_lag")
        yield _Line("Servicing fee a year", terms.servicing_fee, "money", "servicing_fee")
        yield _Line("Floor at zero", terms.floor_at_zero, "text", "floor_at_zero")
        if terms.surrender_floor is not None:
            yield _Line(
                "Floor at surrender value", terms.surrender_floor, "money", "surrender_floor", "The fund's share."
            )
        if terms.loan_balance and terms.loan_date:
            months = explanation.snapshot.month - month_of(terms.loan_date)
            yield _Line("Loan balance", terms.loan_balance, "money", "loan_balance", f"On {terms.loan_date}.")
            yield _Line("Months since then", months, "count", "loan_months")
            yield _Line("Loan rate", terms.loan_rate or 0, "percent", "loan_rate", "Effective, yearly.")
    yield _Line("Fund's share", terms.share, "percent", "share")
    yield _Line("Retained benefit", terms.retained_benefit, "money", "retained_benefit")


def _facts(explanation: Explanation) -> Iterator[_Line]:
    terms = explanation.terms
    yield _Line("Policy")
    yield _Line("Snapshot", explanation.snapshot.name)
    yield _Line("Known at", explanation.snapshot.known_at, "date")
    yield _Line("Carrier", explanation.stored["carrier"] or "not stated")
    yield _Line("Status", status_text(explanation))
    yield _Line("Whole policy's face", terms.policy_face_amount, "money")
    yield _Line("Maturity", terms.maturity_date or "none", "month")
    if terms.joint_type:
        yield _Line("Pays on", pays_on_text(explanation))
    yield _Line("Table", table_text(explanation))
    for insured in explanation.insureds:
        yield _Line("Insured", insured.insured_id, note=insured_text(insured))
