"""A quote, and a fund's prices, as text for people."""

from collections.abc import Mapping
from typing import Any

from lifeval.tasks.pricing.sheet import APPROACHES

Figures = Mapping[str, Any]


def quote_lines(quote: Figures) -> list[str]:
    lines = [
        f"At the end of {quote['month']}: {quote['form']} form, {quote['rate']:.2%} a year, "
        f"claim lag {quote['claim_lag_months']} months",
        "",
        _line("Mortality", ", ".join(f"{each:.0%}" for each in quote["multipliers"]), "of the table"),
        _line("Mean LE", f"{quote['mean_le_months']:.2f}", f"months; {quote['curtate_le_years']:.2f} whole years"),
        _line("Median LE", f"{quote['median_le_months']:.2f}", "months"),
        "",
        *_price_lines(quote),
    ]
    for label, name in (("Single premium", "single_premium"), ("Reserve", "reserve")):
        if name in quote:
            lines.append(_line(label, _money(quote[name])))
    if quote["surrender_value"] is not None:
        is_better = quote["surrender_value"] > quote["probabilistic"]
        note = "more than the probabilistic price" if is_better else ""
        lines.append(_line("Surrender value", _money(quote["surrender_value"]), note))
    if quote["price"] is not None:
        irr = "none" if quote["irr"] is None else f"{quote['irr']:.2%}"
        lines.append(_line("IRR", irr, f"at a price of {_money(quote['price'])}"))
    return lines + _interval_lines(quote)


def fund_lines(prices: Figures) -> list[str]:
    policies, amounts = prices["policies"], (*APPROACHES, "surrender_value", "purchase_price")
    width = max([len("Policy"), *(len(each["policy_id"]) for each in policies)])
    headings = "".join(f"{name.replace('_', ' ').capitalize():>17}" for name in amounts)
    lines = [f"{'Policy':<{width}}{headings}{'Its IRR':>10}"]
    for each in policies:
        figures = "".join(f"{_money(each[name]):>17}" for name in amounts)
        irr = "-" if each["purchase_irr"] is None else f"{each['purchase_irr']:.2%}"
        flag = "   below surrender value" if each["below_surrender_value"] else ""
        lines.append(f"{each['policy_id']:<{width}}{figures}{irr:>10}{flag}")
    count = f"{len(policies):,} {'policy' if len(policies) == 1 else 'policies'}"
    lines += ["", f"{prices['snapshot']}: {count}, {prices['form']} form, α = {prices['alpha']:.2f}", ""]
    lines += _price_lines(prices)
    if prices["surrender_value"] is not None:
        lines.append(_line("Surrender value", _money(prices["surrender_value"]), "of the policies that have one"))
    return lines + _interval_lines(prices)


def _price_lines(prices: Figures) -> list[str]:
    spread = f"; deviation {_money(prices['stochastic_sd'])}" if "stochastic_sd" in prices else ""
    notes = ("paid at the LE", "the expected value", f"standard error {_money(prices['stochastic_se'])}{spread}")
    return [_line(name.capitalize(), _money(prices[name]), note) for name, note in zip(APPROACHES, notes, strict=True)]


def _interval_lines(prices: Figures) -> list[str]:
    lines = []
    if fuzzy := prices.get("fuzzy"):
        rows = [["Cut", *(name.capitalize() for name in APPROACHES)]]
        for cuts in zip(*fuzzy.values(), strict=True):
            rows.append([f"{cuts[0]['cut']:.1f}", *map(_interval, cuts)])
        width = 4 + max(len(cell) for row in rows for cell in row)
        lines += ["", *(cut + "".join(cell.rjust(width) for cell in cells) for cut, *cells in rows)]
    if normal := prices.get("normal_rate"):
        rate = f"a normal rate of mean {normal['mean']:.2%} and deviation {normal['sd']:.2%}"
        lines += ["", f"With {rate}, 95% of probabilistic prices are {_interval(normal)}."]
    return lines


def _interval(bounds: Figures) -> str:
    return f"{_money(bounds['lower'])} to {_money(bounds['upper'])}"


def _line(label: str, figure: str, note: str = "") -> str:
    return f"{label:<16}{figure:>18}   {note}".rstrip()


def _money(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:,.2f}"
