"""A risk run as text for people."""

from lifeval.schemas.months import month_name, parse_month
from lifeval.tasks.analysis.risk.simulation import LEVELS, PERCENTILES
from lifeval.tasks.analysis.risk.summary import RiskSummary
from lifeval.tasks.text.simulation import simulation_basis
from lifeval.tasks.text.tables import aligned, figure_lines

Row = tuple[str, ...]


def risk_lines(summary: RiskSummary) -> list[str]:
    title = f"{summary.month}, version {summary.version}, risk run {summary.risk_run_id}"
    lines = [
        f"{title}: value {summary.value:,.0f} at α = {summary.alpha_applied:.2f}",
        "",
        *_sensitivity_lines(summary),
        "",
        *simulation_basis(summary.settings, summary.simulation, summary.alpha_applied),
        "",
        *figure_lines([*_value_rows(summary), (), *_cash_rows(summary)]),
    ]
    if "cash" not in summary.simulation:
        lines.append("--cash AMOUNT gives the chance that a balance runs out, and when.")
    return lines


def _sensitivity_lines(summary: RiskSummary) -> list[str]:
    rows: list[Row] = [("Sensitivity", "Value", "Change")]
    for each in summary.sensitivities:
        percent = f"{each['change'] / summary.value:+.1%}" if summary.value > 0 else ""
        rows.append((each["shock"], f"{each['value']:,.0f}", f"{each['change']:+,.0f}", percent))
    return aligned(rows)


def _value_rows(summary: RiskSummary) -> list[Row]:
    figures = summary.simulation
    rows: list[Row] = [
        ("Mean value", f"{figures['mean']:,.0f}", f"standard error {figures['standard_error']:,.0f}"),
        ("Standard deviation", f"{figures['sd']:,.0f}"),
    ]
    for percent in PERCENTILES:
        irr = figures.get(f"irr_p{percent}")
        note = "" if irr is None else f"IRR {irr:z,.1%}"
        rows.append((f"Percentile {percent}", f"{figures[f'p{percent}']:,.0f}", note))
    for level in LEVELS:
        figure, note = f"{figures[f'expected_shortfall_{level}']:,.0f}", f"mean of the worst {100 - level}%"
        rows.append((f"Expected shortfall at {level}%", figure, note))
    return rows


def _cash_rows(summary: RiskSummary) -> list[Row]:
    figures = summary.simulation
    rows: list[Row] = [
        (f"Premium reserve at {level}%", f"{figures[f'premium_reserve_{level}']:,.0f}") for level in LEVELS
    ]
    if "cash" not in figures:
        return rows
    when = ""
    if figures["chance_cash_runs_out"]:
        early, middle, late = (
            month_name(parse_month(summary.month) + int(figures[f"month_cash_runs_out_p{percent}"]))
            for percent in (5, 50, 95)
        )
        when = f"if so, around {middle} (90%: {early} to {late})"
    return [*rows, (f"Chance that {figures['cash']:,.0f} runs out", f"{figures['chance_cash_runs_out']:.2%}", when)]
