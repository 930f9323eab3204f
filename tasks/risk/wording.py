"""Risk and hedge runs as text for people."""

from lifeval.schemas.months import month_name, parse_month
from lifeval.tasks.risk.simulation import LEVELS, PERCENTILES
from lifeval.tasks.risk.summary import HedgeSummary, RiskSummary


def risk_lines(summary: RiskSummary) -> list[str]:
    title = f"{summary.month}, version {summary.version}, risk run {summary.risk_run_id}"
    return [
        f"{title}: value {summary.value:,.0f} at α = {summary.alpha_applied:.2f}",
        "",
        *_sensitivity_lines(summary),
        "",
        *_simulation_lines(summary),
        "",
        *_cash_lines(summary),
    ]


def _row(label: str, figure: str, note: str = "") -> str:
    return f"{label:<36}{figure:>16}   {note}".rstrip()


def _sensitivity_lines(summary: RiskSummary) -> list[str]:
    lines = [_row("Sensitivity", "Value", f"{'Change':>14}")]
    for each in summary.sensitivities:
        percent = f"{each['change'] / summary.value:>+9.1%}" if summary.value > 0 else ""
        lines.append(_row(each["shock"], f"{each['value']:,.0f}", f"{each['change']:>+14,.0f}{percent}"))
    return lines


def _simulation_lines(summary: RiskSummary) -> list[str]:
    settings, figures = summary.settings, summary.simulation
    drawn = [
        settings["alpha_sd"] and f"α around {settings['alpha_mean']:.2f} with deviation {settings['alpha_sd']:.2f}",
        settings["longevity"] and "longevity",
        settings["loading"] and f"a common factor with loading {settings['loading']:g}",
    ]
    sources = f"chance, {', '.join(filter(None, drawn))}" if any(drawn) else "only chance"
    if not settings["alpha_sd"]:
        sources += f"; α = {settings['alpha_mean']:.2f}"
    lines = [f"{settings['paths']:,} paths, seed {settings['seed']}. Drawn: {sources}."]
    if abs(settings["alpha_mean"] - summary.alpha_applied) >= 0.005:
        lines.append(f"The snapshot is priced at α = {summary.alpha_applied:.2f}, so the mean differs from its value.")
    if figures["policies_lapsed"]:
        lines.append(f"Policies floored at zero, and taken as lapsed: {figures['policies_lapsed']:,.0f}.")
    lines += [
        "",
        _row("Mean value", f"{figures['mean']:,.0f}", f"standard error {figures['standard_error']:,.0f}"),
        _row("Standard deviation", f"{figures['sd']:,.0f}"),
    ]
    for percent in PERCENTILES:
        irr = figures.get(f"irr_p{percent}")
        note = "" if irr is None else f"IRR {irr:,.1%}"
        lines.append(_row(f"Percentile {percent}", f"{figures[f'p{percent}']:,.0f}", note))
    for level in LEVELS:
        figure, note = f"{figures[f'expected_shortfall_{level}']:,.0f}", f"mean of the worst {100 - level}%"
        lines.append(_row(f"Expected shortfall at {level}%", figure, note))
    return lines


def _cash_lines(summary: RiskSummary) -> list[str]:
    figures = summary.simulation
    lines = [_row(f"Premium reserve at {level}%", f"{figures[f'premium_reserve_{level}']:,.0f}") for level in LEVELS]
    if "cash" not in figures:
        return [*lines, "--cash AMOUNT gives the chance that a balance runs out, and when."]
    when = ""
    if figures["chance_cash_runs_out"]:
        early, middle, late = (
            month_name(parse_month(summary.month) + int(figures[f"month_cash_runs_out_p{percent}"]))
            for percent in (5, 50, 95)
        )
        when = f"if so, around {middle} (90%: {early} to {late})"
    return [
        *lines,
        _row(f"Chance that {figures['cash']:,.0f} runs out", f"{figures['chance_cash_runs_out']:.2%}", when),
    ]


def hedge_lines(summary: HedgeSummary) -> list[str]:
    settings = summary.settings
    basis = f"table {settings['table']}" if settings["table"] else "the fund's table"
    if settings["law"]:
        basis = "Heligman-Pollard with G = {:g} and H = {:g}".format(*settings["law"])
    lines = [
        f"{summary.month}, version {summary.version}, hedge run {summary.hedge_run_id}: "
        f"{settings['paths']:,} paths, seed {settings['seed']}",
        "",
        _row("Fund", f"{summary.value:,.0f}"),
        _row(
            "Liabilities",
            f"{summary.liabilities_value:,.0f}",
            f"{summary.liabilities_policies:,} policies at {100 * settings['rate']:g}%, on {basis}",
        ),
        "",
        f"{'Loading':>10}{'Standard deviation':>45}{'':>7}{'Holding with the least variance':>40}",
        f"{'a':>5}{'b':>5}{'Liabilities':>15}{'Fund':>15}{'Hedged':>15}{'η':>7}"
        f"{'× fund':>10}{'Value':>15}{'Deviation':>15}",
    ]
    for each in summary.hedge:
        deviations = "".join(f"{each[name]:>15,.0f}" for name in ("liabilities_sd", "fund_sd", "hedged_sd"))
        best = f"{each['best_holding']:>10,.2f}{each['best_holding_value']:>15,.0f}{each['best_hedged_sd']:>15,.0f}"
        lines.append(
            f"{each['fund_loading']:>5g}{each['liabilities_loading']:>5g}{deviations}{each['eta']:>7.0%}{best}"
        )
    return [*lines, "", "a is the loading of the fund's lives on the common factor, and b that of the insurer's."]
