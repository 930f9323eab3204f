"""A hedge run as text for people."""

from lifeval.tasks.analysis.risk.summary import HedgeSummary
from lifeval.tasks.text.figures import exact_percent
from lifeval.tasks.text.tables import aligned, figure_lines

_COLUMNS = {
    "fund_loading": ("a", "g"),
    "liabilities_loading": ("b", "g"),
    "liabilities_sd": ("Liabilities SD", ",.0f"),
    "fund_sd": ("Fund SD", ",.0f"),
    "hedged_sd": ("Hedged SD", ",.0f"),
    "eta": ("η", "z.0%"),
    "best_holding": ("Best holding", ",.2f"),
    "best_holding_value": ("Its value", "z,.0f"),
    "best_hedged_sd": ("SD with it", ",.0f"),
}


def hedge_lines(summary: HedgeSummary) -> list[str]:
    settings = summary.settings
    basis = f"table {settings['table']}" if settings["table"] else "the fund's table"
    if settings["law"]:
        basis = "Heligman-Pollard with G = {:g} and H = {:g}".format(*settings["law"])
    book = f"{summary.liabilities_policies:,} policies at {exact_percent(settings['rate'])}, on {basis}"
    rows = [[format(each[name], style) for name, (_, style) in _COLUMNS.items()] for each in summary.hedge]
    return [
        f"{summary.month}, version {summary.version}, hedge run {summary.hedge_run_id}: "
        f"{settings['paths']:,} paths, seed {settings['seed']}",
        "",
        *figure_lines([("Fund", f"{summary.value:,.0f}"), ("Liabilities", f"{summary.liabilities_value:,.0f}", book)]),
        "",
        *aligned([[title for title, _ in _COLUMNS.values()], *rows], left=()),
        "",
        "a is the loading of the fund's lives on the common factor, and b that of the insurer's.",
        "SD is standard deviation. The best holding is the multiple of the fund that leaves the least.",
    ]
