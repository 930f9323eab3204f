"""A bid as text for people."""

from collections.abc import Mapping
from typing import Any

from lifeval.tasks.analysis.bid.summary import Bid
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.support.workbook import Value
from lifeval.tasks.text.figures import counted, exact_percent, shown
from lifeval.tasks.text.tables import aligned, figure_lines
from lifeval.tasks.valuation.limits import DIMENSIONS

POLICY_COLUMNS = (
    ("policy_id", "Policy", "text"),
    ("face_amount", "Face", "money"),
    ("price", "Price", "money"),
    ("price_with_longer_le", "With LE +1 year", "money"),
    ("asking_price", "Asking", "money"),
    ("irr_at_asking_price", "IRR at asking", "percent"),
    ("le_months", "LE in months", "tenths"),
    ("break_even_month", "Loses money from", "text"),
)
"""Each one's name, title and style."""


_KNOWN_LIVES = {
    "possibly_dead": "Check that the insured is alive: this may be the life in {}, who has died.",
    "already_held": "The fund already holds this life, in {}, and its own LE reports count too.",
    "once_held": "The fund once held this life, in {}, and its own LE reports count too.",
    "possibly_held": "This life may be the one that the fund holds in {}.",
}


def bid_lines(bid: Bid) -> list[str]:
    priced = [each for each in bid.policies if each["cause"] is None]
    columns = [each for each in POLICY_COLUMNS if bid.asking_price or "asking" not in each[0]]
    rows = [[title for _, title, _ in columns]]
    rows += [[shown(each[name], style) for name, _, style in columns] for each in priced]
    remarks = [f"{each['policy_id']}: {text}" for each in bid.policies if (text := remark(each))]
    fund = [(label, *(shown(each, style) for each in cells), note) for label, *cells, style, note in fund_figures(bid)]
    return [
        title(bid),
        *(["", *aligned(rows)] if priced else []),
        *(["", *remarks] if remarks else []),
        "",
        *figure_lines([(label, shown(cell, style), note) for label, cell, style, note in totals(bid)]),
        "",
        *aligned([("The fund", "Before", "After"), *fund], left=(0, 3)),
    ]


def title(bid: Bid) -> str:
    return (
        f"{bid.file} at {exact_percent(bid.rate)} a year on {bid.valuation_date}, "
        f"on the basis of snapshot {bid.snapshot} (α = {bid.alpha:.2f})"
    )


def remark(policy: Mapping[str, Any]) -> str:
    loss = -(policy["model_value"] or 0)
    sentences = [
        policy["cause"] and f"Not priced: {policy['cause']}.",
        policy["note"],
        *(text.format(first_few(policy[name], 5)) for name, text in _KNOWN_LIVES.items() if policy[name]),
        f"If kept, it is expected to lose {shown(loss)}." if loss > 0 else "",
    ]
    return " ".join(filter(None, sentences))


def totals(bid: Bid) -> list[tuple[str, Value, str, str]]:
    """Each with its label, style and note."""
    left_out = sum(each["cause"] is not None for each in bid.policies)
    extent = counted(len(bid.policies), "policy", "policies")
    extent = f"incomplete: it leaves out {left_out:,} of {extent}" if left_out else extent
    rows: list[tuple[str, Value, str, str]] = [
        ("Total price", bid.total, "money", extent),
        ("With each LE a year longer", bid.total_with_longer_le, "money", ""),
        ("Face", bid.face_amount, "money", ""),
    ]
    if bid.asking_price:
        asked = sum(bool(each["asking_price"]) for each in bid.policies)
        rows.append(("Asking price", bid.asking_price, "money", f"of {asked:,}, under {bid.asking_price_column!r}"))
        rows.append(("IRR at that price", bid.irr_at_asking_price, "percent", ""))
    return rows


def fund_figures(bid: Bid) -> list[tuple[str, Value, Value, str, str]]:
    """Each with its label, the figure before and after, its style and a note."""

    def row(label: str, name: str, style: str, note: str = "") -> tuple[str, Value, Value, str, str]:
        return label, bid.before[name], bid.after[name], style, note

    def names(dimension: str) -> str:
        return ", then ".join(dict.fromkeys(filter(None, (each[dimension] for each in (bid.before, bid.after)))))

    return [
        row("Policies in force", "policies_in_force", "count"),
        row("Face", "face_amount", "money"),
        *(row(f"Largest {each}", f"largest_{each}_share", "percent", names(f"largest_{each}")) for each in DIMENSIONS),
        row("Premium reserve, 95%", "premium_reserve_95", "money", "without the price"),
        row("Premium reserve, 99%", "premium_reserve_99", "money"),
    ]
