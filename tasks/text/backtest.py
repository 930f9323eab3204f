"""A back-test as text for people."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifeval.actuarial.experience.ratios import ae_interval
from lifeval.tasks.analysis.backtest.verdict import BacktestSummary
from lifeval.tasks.text.figures import counted, or_dash
from lifeval.tasks.text.tables import aligned

Rows = Sequence[Mapping[str, Any]]


def backtest_lines(summary: BacktestSummary) -> list[str]:
    title = f"{summary.month}, version {summary.version}, back-test {summary.backtest_run_id}"
    methods = [each["method"] for each in summary.methods]
    by_origin: dict[str, list[str]] = {}
    for each in summary.backtest:
        by_origin.setdefault(f"{each['origin_date']:%Y-%m}", [f"{each['actual_deaths']:,}"]).append(
            f"{each['expected_deaths']:,.1f}"
        )
    origins = aligned([("From", "Deaths", *methods), *((origin, *cells) for origin, cells in by_origin.items())])
    records = [
        (
            each["method"],
            or_dash(each["ae_ratio"], ".0%"),
            f"{each['log_score']:,.1f}",
            or_dash(each["mean_jump"], ".2%"),
            or_dash(each["largest_jump"], ".2%"),
        )
        for each in summary.methods
    ]
    return [
        f"{title}: {summary.horizon_months} months ahead",
        *(["", "Deaths, and what each method expected", *origins] if by_origin else []),
        "",
        *aligned([("Method", "A/E", "Log score", "Mean monthly jump", "Largest"), *records]),
        "",
        verdict_text(summary.best_method, summary.methods),
        *filter(None, [sales_text(summary.sales)]),
    ]


def verdict_text(best: str | None, methods: Rows, names: Mapping[str, str] | None = None) -> str:
    def listed(is_beaten: bool) -> str:
        return ", ".join(
            (names or {}).get(each["method"], each["method"])
            for each in methods
            if each["is_beaten"] is is_beaten and each["method"] != best
        )

    if not methods[0]["expected_deaths"]:
        return "No forecast has run its course yet, so the deaths are too few to tell which method is best."
    if best is None:
        return "The deaths are too few to tell which method has forecast best: chance could explain the differences."
    close = f" The deaths cannot tell it from {listed(False)}." if listed(False) else ""
    name = (names or {}).get(best, best)
    verdict = f"{name} has forecast best, and better than {listed(True)} by more than chance explains."
    return verdict + close + _misfit(methods, best)


def _misfit(methods: Rows, best: str) -> str:
    """The best of five may still be far off."""
    deaths, expected = next(
        (each["actual_deaths"], each["expected_deaths"]) for each in methods if each["method"] == best
    )
    lower, upper = ae_interval(np.array(float(deaths)), np.array(expected))
    if lower <= 1 <= upper:
        return ""
    return f" Even so, it expected {expected:,.1f} deaths and there were {deaths:,}, which chance does not explain."


def sales_text(sales: Rows) -> str:
    carried = [each for each in sales if each["carrying_value"] is not None]
    price, value = (sum(each[name] for each in carried) for name in ("price", "carrying_value"))
    if not value:
        return ""
    count = counted(len(carried), "sale")
    return f"{count} brought {price:,.0f}, which is {price / value:.0%} of the last carrying value, {value:,.0f}."
