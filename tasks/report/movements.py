"""Tables of the value and what moved it."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from lifeval.schemas.months import month_expr
from lifeval.schemas.results.roll_forward import LINES
from lifeval.tasks.report.table import Table, table_of
from lifeval.tasks.support.workbook import Column
from lifeval.tasks.text.basis import premiums_basis_text
from lifeval.tasks.text.figures import counted, shown
from lifeval.tasks.warehouse.views import Views

ADJUSTMENTS = {
    "none": ("value_unadjusted", "As underwritten"),
    "haircut": ("value_haircut", "Haircut"),
    "bayes": ("value_bayes", "Bayesian α"),
    "mle": ("value_mle", "Best-fit α"),
    "fitted": ("value_fitted", "Fitted shape"),
}
_CAUSES = {line: line.replace("_", " ").capitalize() for line in LINES} | {
    "corrections": "Corrections of the past",
    "unwind": "Unwind of discount",
    "le_updates": "LE updates",
    "zero_floor": "Floor on values",
    "premium_differences": "Premiums due less paid",
    "claim_differences": "Claims paid over or short",
    "claim_allowances": "Allowances on claims",
}
_QUARTERS_SHOWN = 4
_ACCOUNTS = {
    "purchases": "Purchases",
    "maturities": "Maturities",
    "disposals": "Disposals",
    "realised_gains": "Realised gains",
    "unrealised_gains": "Unrealised gains",
}


def causes(views: Views) -> pl.DataFrame:
    """The month's `cause` and `amount`, in the order measured."""
    totals = views.roll_forward.group_by("line").agg(pl.sum("amount")).filter(pl.col("amount") != 0)
    return totals.sort(pl.col("line").cast(pl.Enum(LINES))).select("amount", cause=pl.col("line").replace(_CAUSES))


def roll_forward_table(views: Views) -> Table | None:
    if views.previous is None or not views.has_roll_forward:
        return None
    moves = causes(views)
    opening, closing = (month["value"] + month["receivable"] for month in (views.previous, views.portfolio))
    columns = [
        Column("Cause", ["Opening", *moves["cause"], "Closing"]),
        Column("Amount", [opening, *moves["amount"], closing], "money"),
    ]
    note = (
        "Expected deaths is the value given up as a month passes with nobody dying. Actual deaths is what the month's "
        f"deaths brought in its place. {premiums_basis_text(views.fair_value_roll_forward['premiums_basis'][-1])}"
    )
    return Table("Value plus receivable, by cause", columns, note, has_total=True)


def fair_value_table(views: Views) -> Table | None:
    if not views.has_roll_forward:
        return None
    months = _with_gains_apart(views).filter(pl.col("valuation_date").dt.year() == views.valuation_date.year)
    unbroken = months.filter(
        month_expr("valuation_date").last() - month_expr("valuation_date") == pl.int_range(pl.len()).reverse()
    )
    periods = {"The month": months.tail(1)}
    if unbroken.height > 1:
        periods[f"From {shown(unbroken['valuation_date'][0], 'month')}"] = unbroken
    lines = _accounts(unbroken)
    columns = [
        Column(title, [rows["opening"][0], *(rows[name].sum() for name in lines), rows["closing"][-1]], "money")
        for title, rows in periods.items()
    ]
    note = (
        f"Receivables are left out. Premiums and fees, {shown(months['premiums_and_fees'][-1])} in the month, are an "
        f"expense and not part of cost. {premiums_basis_text(months['premiums_basis'][-1])}"
    )
    labels = Column("Line", ["Opening fair value", *lines.values(), "Closing fair value"])
    return Table("Fair-value roll-forward", [labels, *columns], note, has_total=True)


def _with_gains_apart(views: Views) -> pl.DataFrame:
    gains = views.history.select("valuation_date", pl.col("gains_on_purchase").fill_null(0))
    return views.fair_value_roll_forward.join(gains, on="valuation_date", maintain_order="left").with_columns(
        other_gains=pl.col("unrealised_gains") - pl.col("gains_on_purchase")
    )


def _accounts(months: pl.DataFrame) -> dict[str, str]:
    if (months["gains_on_purchase"] == 0).all():
        return _ACCOUNTS
    apart = {"gains_on_purchase": "Gains on the day of purchase", "other_gains": "Other unrealised gains"}
    return {name: label for name, label in _ACCOUNTS.items() if name != "unrealised_gains"} | apart


def quarter_table(views: Views) -> Table | None:
    quarters = views.fair_value_by_quarter.tail(_QUARTERS_SHOWN)
    if quarters.is_empty():
        return None
    lines = {
        "opening": "Opening fair value",
        **_ACCOUNTS,
        "closing": "Closing fair value",
        "unrealised_gains_on_held": "Unrealised gains on policies still held",
        "premiums_and_fees": "Premiums and fees, an expense",
    }
    columns = [
        Column(
            f"{counted(row['months'], 'month')} to {shown(row['valuation_date'], 'month')}",
            [row[name] for name in lines],
            "money",
        )
        for row in quarters.iter_rows(named=True)
    ]
    bases = set(quarters["premiums_basis"].fill_null("scheduled"))
    note = premiums_basis_text(bases.pop() if len(bases) == 1 else "mixed")
    return Table("Fair-value roll-forward by quarter", [Column("Line", list(lines.values())), *columns], note)


def adjustments_table(views: Views) -> Table:
    now = views.portfolio
    alphas = [
        1.0,
        1 - now["haircut"],
        now["alpha_bayes"],
        1.0 if now["alpha"] is None else now["alpha"],
        now["fitted_alpha"],
    ]
    values = [now[column] for column, _ in ADJUSTMENTS.values()]
    return Table(
        "Value under each adjustment",
        [
            Column("Adjustment", [label for _, label in ADJUSTMENTS.values()]),
            Column("α", alphas, "number"),
            Column("Value", values, "money"),
            Column("Difference", [None if value is None else value - now["value"] for value in values], "money"),
        ],
        "α scales the extra mortality that the underwriters assigned: 1 takes their reports as issued, and 0 the "
        "standard table. The difference is from the value reported."
        + _fitted_text(now)
        + " Only the value reported includes the overrides." * bool(now["override_adjustment"]),
    )


def _fitted_text(now: Mapping[str, Any]) -> str:
    if now["fitted_level"] is None:
        return ""
    level, wear_off = (
        "{} ({} to {})".format(*(shown(now[f"fitted_{part}{end}"], "percent") for end in ("", "_lower", "_upper")))
        for part in ("level", "wear_off")
    )
    return f" The fitted shape also puts all mortality at {level}, and lets the extra wear off by {wear_off} a year."


def history_table(views: Views) -> Table:
    return table_of(
        "Month by month",
        views.history,
        ("valuation_date", "Valuation date", "date"),
        ("version", "Version", "count"),
        ("policies_in_force", "Policies in force", "count"),
        ("face_amount", "Face", "money"),
        ("value", "Value", "money"),
        ("receivable", "Receivable", "money"),
        *((column, label, "money") for column, label in ADJUSTMENTS.values()),
        ("actual_deaths", "Actual deaths", "count"),
        ("expected_deaths", "Expected deaths", "number"),
        ("expected_deaths_cohort", "Expected of the cohort", "number"),
        ("ae_ratio", "A/E", "percent"),
        ("haircut", "Haircut", "percent"),
        ("alpha", "α", "number"),
        ("alpha_lower", "α, lower 95%", "number"),
        ("alpha_upper", "α, upper 95%", "number"),
        ("fitted_level", "Fitted level", "number"),
        ("fitted_alpha", "Fitted α", "number"),
        ("fitted_wear_off", "Fitted wear-off", "percent"),
    )
