"""The workbook's tables. Each formula comes with the result that the valuation itself got."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.tasks.analysis.explain.explanation import Explanation
from lifeval.tasks.analysis.explain.insureds import Insured, Mortality
from lifeval.tasks.support.workbook import Column, Formula, Value, column_letters
from lifeval.tasks.text.explain import multiplier_title, reported_text

FIRST_MONTH_ROW = 3
"""As a spreadsheet counts: under the header, and the valuation date as month 0."""
_MULTIPLIER, _WEIGHT = "Reports!$G$", "Reports!$H$"
_CLOSED = "table ends"


def hazards_are_live(explanation: Explanation) -> bool:
    """Whether the formula for a multiplier on the hazard reproduces the fund's fit, whatever α is typed in."""
    return all(
        np.allclose(
            _multiplied(insured, mortality, alpha, explanation),
            mortality.curve.by_month(mortality.curve.steps.at(alpha))[:, 0],
            rtol=1e-12,
            atol=1e-15,
        )
        for insured, mortality in _living(explanation)
        for alpha in (explanation.alpha, 0.5, 2)
    )


def report_columns(explanation: Explanation, live: bool) -> list[Column]:
    reports = [report for insured in explanation.insureds for report in insured.reports]

    def column(title: str, field: str, style: str = "text", *, is_input: bool = False) -> Column:
        return Column(title, [getattr(report, field) for report in reports], style, is_input)

    return [
        Column("Insured", [insured.insured_id for insured in explanation.insureds for _ in insured.reports]),
        column("Underwriter", "underwriter"),
        column("Report date", "report_date", "date"),
        column("Age", "age", "count"),
        Column("Reported", [reported_text(report) for report in reports]),
        column("LE in months", "le_months", "number"),
        column(multiplier_title(explanation), "multiplier", "percent", is_input=live),
        column("Weight", "weight", "percent", is_input=live),
        column("Not used because", "not_used"),
    ]


def mortality_columns(explanation: Explanation, flows: pl.DataFrame, live: bool) -> list[Column]:
    """For each living insured: the table's rates, the hazard and survival. The policy's survival is last."""
    columns, alive, first_report = _calendar(explanation, flows), [], 2
    for insured, mortality in _living(explanation):
        name, terms = insured.insured_id, []
        used = [(row, report) for row, report in enumerate(insured.reports, first_report) if report.weight]
        for (row, report), table, years in zip(used, mortality.table_hazards, mortality.report_years, strict=True):
            rate = column_letters(len(columns))
            year, excess = column_letters(len(columns) + 1), f"({_MULTIPLIER}{row}-1)"
            excess += f"*EXP(-wear_off*{year}#)" * bool(explanation.shape)
            excess += f"*MAX(0,1-{year}#/wear_off_years)" * bool(explanation.settings.mortality.wear_off_years)
            terms.append((f"{_WEIGHT}{row}*-LN(1-{rate}#)/12", excess))
            title = f"{name}: yearly table rate for {report.underwriter}"
            columns.append(Column(title, [None, *(-np.expm1(-12 * table)).tolist()], "factor", is_input=live))
            if explanation.shape or explanation.settings.mortality.wear_off_years:
                columns.append(Column(f"{name}: whole years since that report", [None, *years.tolist()], "count"))
        first_report += len(insured.reports)

        hazards = mortality.curve.hazards(explanation.alpha)[:, 0]
        cells = _formulas(_hazard_formula(terms, explanation), hazards) if live else hazards.tolist()
        shown = [_CLOSED if is_closed else cell for cell, is_closed in zip(cells, np.isinf(hazards), strict=True)]
        hazard, survival = column_letters(len(columns)), column_letters(len(columns) + 1)
        survivals = mortality.curve.survival(explanation.alpha)[1:, 0]
        formula = f"IF(ISNUMBER({hazard}#),{survival}@*EXP(-{hazard}#),0)"
        columns.append(Column(f"{name}: monthly hazard", [None, *shown], "factor", is_input=not live))
        columns.append(Column(f"{name}: survival", [1, *_formulas(formula, survivals)], "factor"))
        alive.append(f"{survival}#")
    both = "*".join(alive)
    either = both if len(alive) == 1 or explanation.terms.joint_type == "first_to_die" else f"{'+'.join(alive)}-{both}"
    return [*columns, Column("Benefit not yet due", [1, *_formulas(either, flows["survival"])], "factor")]


def _hazard_formula(terms: list[tuple[str, str]], explanation: Explanation) -> str:
    """From each report's weighted table hazard, and its excess as a multiple of that."""
    table = "+".join(hazard for hazard, _ in terms)
    issued, adjusted = (
        "+".join(f"{hazard}*(1+{scale}{excess})" for hazard, excess in terms) for scale in ("", "alpha*")
    )
    return (
        f"{'level*' * bool(explanation.shape)}MAX({adjusted},{explanation.least_hazard_share:g}*MIN({table},{issued}))"
    )


def cash_flow_columns(explanation: Explanation, flows: pl.DataFrame, survival_column: str) -> list[Column]:
    def given(title: str, name: str, style: str) -> Column:
        return Column(title, [None, *flows[name]], style, is_input=True)

    def worked(title: str, name: str, formula: str, style: str = "money") -> Column:
        return Column(title, [None, *_formulas(formula, flows[name])], style)

    has_loan = bool(explanation.terms.loan_balance)
    survival = worked("Benefit not yet due", "survival", f"Mortality!{survival_column}#", "factor")
    return [
        *_calendar(explanation, flows),
        replace(survival, cells=[1, *survival.cells[1:]]),  # C
        worked("Chance it falls due", "chance_due", "C@-C#", "factor"),  # D
        given("Covered: up to maturity", "covered", "count"),  # E
        given("Whole policy's benefit", "policy_benefit", "money"),  # F
        given("Whole policy's premium", "policy_premium", "money"),  # G
        worked(
            "Expected benefit", "expected_benefit", f"E#*share*MAX(F#-retained_benefit{'-N#' * has_loan},0)*D#"
        ),  # H
        worked("Expected premium", "expected_premium", "E#*share*G#*C@"),  # I
        worked("Expected fee", "expected_fee", "E#*servicing_fee/12*C@"),  # J
        worked("Discount to the claim", "benefit_discount", "(1+discount_rate)^(-(A#+claim_lag)/12)", "factor"),  # K
        worked("Discount to month's start", "premium_discount", "(1+discount_rate)^(-(A#-1)/12)", "factor"),  # L
        worked("Present value", "present_value", "H#*K#-(I#+J#)*L#"),  # M
        *([worked("Loan", "loan", "loan_balance*(1+loan_rate)^((loan_months+A#)/12)")] if has_loan else []),  # N
    ]


def _calendar(explanation: Explanation, flows: pl.DataFrame) -> list[Column]:
    dates: list[Value] = [explanation.snapshot.valuation_date, *flows["month"]]
    return [Column("t", range(flows.height + 1), "count"), Column("Month", dates, "month")]


def _formulas(template: str, results: Iterable[float]) -> list[Formula]:
    """One a month. In the template, # is the month's row and @ the row above."""
    return [
        Formula("=" + template.replace("#", str(row)).replace("@", str(row - 1)), float(result))
        for row, result in enumerate(results, FIRST_MONTH_ROW)
    ]


def _living(explanation: Explanation) -> list[tuple[Insured, Mortality]]:
    return [(insured, insured.mortality) for insured in explanation.insureds if insured.mortality]


def _multiplied(insured: Insured, mortality: Mortality, alpha: float, explanation: Explanation) -> Floats:
    shape, years = explanation.shape or Shape(), mortality.report_years
    weights, multipliers = np.transpose([(each.weight, each.multiplier) for each in insured.reports if each.weight])
    left = np.exp(-shape.wear_off * years) * np.maximum(
        1 - years / (explanation.settings.mortality.wear_off_years or np.inf), 0
    )
    table, excess = weights @ mortality.table_hazards, weights * (multipliers - 1) @ (mortality.table_hazards * left)
    floor = explanation.least_hazard_share * np.minimum(table, table + excess)
    return np.asarray(shape.level * np.maximum(table + alpha * excess, floor))
