"""A policy's illustrated and minimum premiums, as text for people."""

from collections.abc import Iterator

from lifeval.tasks.analysis.premiums.comparison import PremiumComparison
from lifeval.tasks.text.figures import or_dash
from lifeval.tasks.text.tables import aligned, figure_lines

NOT_INSTRUCTIONS = "These are valuation figures, not payment instructions."
_AMOUNTS = ("illustrated_premium", "minimum_premium", "illustrated_account", "minimum_account")
_TERMS = {"crediting_rate": "Crediting rate", "premium_load": "Premium load"}


def premium_lines(comparison: PremiumComparison) -> Iterator[str]:
    yield f"Policy {comparison.policy_id}, from its account value on {comparison.value_date}"
    yield ""
    yield from aligned(
        [
            ("", "Rate", "", "Premium", "", "Account", ""),
            ("Year", "per 1,000", "How sure", "illustrated", "minimum", "illustrated", "minimum"),
            *(
                (
                    str(row["policy_year"]),
                    f"{1000 * row['rate']:.3f}",
                    row["status"],
                    *(_amount(row[name]) for name in _AMOUNTS),
                )
                for row in comparison.years
            ),
        ],
        left=(2,),
    )
    yield ""
    yield "The rate is the monthly cost of insurance. In a year that is not `solved` it is extrapolated, and"
    yield f"{comparison.filled_share:.1%} of the premiums' present value falls in such years."
    if comparison.guarantee_last_year:
        yield f"The minimum premiums rely on the guarantee to the end of year {comparison.guarantee_last_year}."
    yield ""
    held = comparison.premium_held_from_year
    least = comparison.value_minimum
    yield from figure_lines(
        [
            (f"Value at {comparison.valuation_date}", "", "before any floor"),
            (
                "  on illustrated premiums",
                _amount(comparison.value_illustrated),
                f"the last is taken to go on from year {held}" if held else "",
            ),
            ("  on minimum premiums", _amount(least), f"{least - comparison.value_illustrated:+z,.0f}"),
            ("", "", ""),
            ("Wrong terms would fit the ledger as well", "", ""),
            *(
                (
                    f"  {_TERMS[each['term']]} a point {'higher' if each['change'] > 0 else 'lower'}",
                    _amount(each["value"]),
                    "could not be derived" if each["value"] is None else f"{each['value'] - least:+z,.0f}",
                )
                for each in comparison.wrong_terms
            ),
        ]
    )
    yield ""
    yield NOT_INSTRUCTIONS


def _amount(amount: float | None) -> str:
    return or_dash(amount, "z,.0f")
