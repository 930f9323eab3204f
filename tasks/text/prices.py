"""A quote, and a fund's prices, as text for people."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

from lifeval.actuarial.mortality.fits.monthly import MULTIPLIER_FITS
from lifeval.schemas.warnings import Code
from lifeval.tasks.analysis.prices.sheet import PRICE_NAMES
from lifeval.tasks.text.figures import counted, or_dash
from lifeval.tasks.text.tables import aligned, figure_lines

Figures = Mapping[str, Any]
Row = tuple[str, ...]

_TAIL = 0.025


def quote_lines(quote: Figures) -> list[str]:
    title = (
        f"At the end of {quote['month']}: {quote['form']} form, {quote['rate']:.2%} a year, "
        f"claim lag {quote['claim_lag_months']} months"
    )
    basis = "of the table"
    if quote["fit"] not in MULTIPLIER_FITS:
        basis += f" has the same LE; the curve priced is {quote['fit']}"
    rows: list[Row] = [
        ("Mortality", ", ".join(f"{each:,.0%}" for each in quote["multipliers"]), basis),
        ("Mean LE", f"{quote['mean_le_months']:.2f}", f"months; curtate LE {quote['curtate_le_years']:.2f} years"),
        ("Median LE", f"{quote['median_le_months']:.2f}", "months"),
        (),
        *_price_rows(quote),
    ]
    for label, name in (("Single premium", "single_premium"), ("Reserve", "reserve")):
        if name in quote:
            rows.append((label, _money(quote[name])))
    if quote["surrender_value"] is not None:
        is_better = quote["surrender_value"] > quote["probabilistic"]
        note = "more than the probabilistic price" if is_better else ""
        rows.append(("Surrender value", _money(quote["surrender_value"]), note))
    if quote["price"] is not None:
        irr = "none" if quote["irr"] is None else f"{quote['irr']:.2%}"
        rows.append(("IRR", irr, f"at a price of {_money(quote['price'])}"))
    return [title, "", *figure_lines(rows), *_interval_lines(quote)]


def fund_lines(prices: Figures) -> list[str]:
    policies, amounts = prices["policies"], (*PRICE_NAMES, "surrender_value", "purchase_price")
    rows = [("Policy", *(name.replace("_", " ").capitalize() for name in amounts), "IRR at purchase")]
    for each in policies:
        irr = or_dash(each["purchase_irr"], ".2%")
        flag = "below surrender value" if each[Code.BELOW_SURRENDER_VALUE] else ""
        rows.append((each["policy_id"], *(_money(each[name]) for name in amounts), irr, flag))
    count = counted(len(policies), "policy", "policies")
    title = f"{prices['snapshot']}: {count}, {prices['form']} form, α = {prices['alpha']:.2f}"
    totals = _price_rows(prices)
    if prices["surrender_value"] is not None:
        totals.append(("Surrender value", _money(prices["surrender_value"]), "of the policies that have one"))
    return [*aligned(rows), "", title, "", *figure_lines(totals), *_interval_lines(prices)]


def _price_rows(prices: Figures) -> list[Row]:
    spread = f"; deviation {_money(prices['stochastic_sd'])}" if "stochastic_sd" in prices else ""
    notes = ("paid at the LE", "the expected value", f"standard error {_money(prices['stochastic_se'])}{spread}")
    return [(name.capitalize(), _money(prices[name]), note) for name, note in zip(PRICE_NAMES, notes, strict=True)]


def _interval_lines(prices: Figures) -> list[str]:
    lines = []
    if fuzzy := prices.get("fuzzy"):
        rows = [(f"{cuts[0]['cut']:.1f}", *map(_interval, cuts)) for cuts in zip(*fuzzy.values(), strict=True)]
        lines += ["", *aligned([("Cut", *(name.capitalize() for name in PRICE_NAMES)), *rows])]
    if normal := prices.get("normal_rate"):
        rate = f"a normal rate of mean {normal['mean']:.2%} and deviation {normal['sd']:.2%}"
        lines += ["", f"With {rate}, 95% of probabilistic prices are {_interval(normal)}."]
        if normal["sd"] and (negative := NormalDist(normal["mean"], normal["sd"]).cdf(0)) > _TAIL:
            lines.append(f"{negative:.0%} of those rates are below 0, so a price can exceed the benefit.")
    return lines


def _interval(bounds: Figures) -> str:
    return f"{_money(bounds['lower'])} to {_money(bounds['upper'])}"


def _money(amount: float | None) -> str:
    return or_dash(amount, "z,.2f")
