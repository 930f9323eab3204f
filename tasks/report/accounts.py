"""Tables that tie the value to cash. The page has their totals and what is open; the workbook has every policy."""

import polars as pl

from lifeval.tasks.report.table import POLICY, Table, largest, stacked, table_of, total_row, with_total
from lifeval.tasks.text.basis import premiums_basis_text
from lifeval.tasks.text.figures import shown
from lifeval.tasks.warehouse.views import Views

_CLAIM_AMOUNTS = (
    ("amount_due", "Due", "money"),
    ("amount_received", "Received", "money"),
    ("difference", "Over or short", "money"),
    ("allowance", "Allowance", "money"),
    ("receivable", "Receivable", "money"),
)
_TO_DATE = (
    ("cost", "Cost", "money"),
    ("premiums", "Premiums", "money"),
    ("fees", "Fees", "money"),
    ("proceeds", "Proceeds", "money"),
    ("value", "Value", "money"),
    ("realised_gain", "Realised gain", "money"),
    ("unrealised_gain", "Unrealised gain", "money"),
)
_PREMIUMS = (
    ("due_last_12_months", "Due in the last year", "money"),
    ("paid_last_12_months", "Paid", "money"),
    ("overdue", "Overdue", "money"),
    ("due_next_12_months", "Due in the next", "money"),
)
_OUTCOMES = {"in_force": "In force", **dict.fromkeys(("matured", "claim_paid", "claim_denied"), "Matured")}


def _names(columns: tuple[tuple[str, str, str], ...]) -> list[str]:
    return [name for name, _, _ in columns]


def open_claims_table(views: Views) -> Table | None:
    if views.claims.is_empty():
        return None
    is_settled, amounts = pl.col("status").is_in(["paid", "denied"]), _names(_CLAIM_AMOUNTS)
    open_ones, settled = views.claims.filter(~is_settled), views.claims.filter(is_settled)
    rows = largest(open_ones.sort("age_days", "policy_id", descending=[True, False]).select("policy_id", *amounts))
    if settled.height:
        rows = stacked(rows, total_row(settled.select("policy_id", *amounts), f"{settled.height:,} settled"))
    facts = open_ones.select("policy_id", "status", "age_days")
    return table_of(
        "Claims, the oldest first",
        with_total(rows).join(facts, on="policy_id", how="left", maintain_order="left"),
        POLICY,
        ("status", "Status", "text"),
        ("age_days", "Days since reported", "count"),
        *_CLAIM_AMOUNTS,
        note="What is due includes premiums paid after the death.",
        has_total=True,
    )


def returns_table(views: Views) -> Table | None:
    if views.policy_ledger.is_empty():
        return None
    outcome = pl.col("status").replace_strict(_OUTCOMES, default="Sold, lapsed or ended").alias("outcome")
    known = [pl.when(pl.col(name).null_count() == 0).then(pl.sum(name)) for name in _names(_TO_DATE)]
    ledger = views.policy_ledger
    rows = pl.concat(
        ledger.group_by(label).agg(pl.len().alias("policies"), *known).sort("outcome")
        for label in (outcome, pl.lit("Total").alias("outcome"))
    )
    irr, unpriced = (
        views.portfolio["irr_to_date"],
        ledger.filter(pl.col("cost").is_null() | pl.col("proceeds").is_null()).height,
    )
    notes = [
        f"The fund's IRR since it began is {shown(irr, 'percent')} a year, with value and receivable taken as cash."
        * (irr is not None),
        f"A price is missing for {unpriced:,} of the policies, so the figures that need it are left blank."
        * bool(unpriced),
        "Gains are before premiums and fees.",
        premiums_basis_text(views.portfolio["premiums_basis"]),
    ]
    columns = (("outcome", "Policies", "text"), ("policies", "Number", "count"), *_TO_DATE)
    return table_of("Since the fund began", rows, *columns, note=" ".join(filter(None, notes)), has_total=True)


def premium_totals_table(views: Views) -> Table | None:
    if views.premiums_due.is_empty():
        return None
    rows = views.premiums_due.select("policy_id", *_names(_PREMIUMS))
    behind, others = rows.filter(pl.col("overdue") > 0).sort(-pl.col("overdue"), "policy_id"), rows.filter(overdue=0)
    listed = stacked(largest(behind), total_row(others, "All others"))
    return table_of(
        "Premiums, due against paid",
        with_total(listed) if behind.height else total_row(rows, "All policies"),
        POLICY,
        *_PREMIUMS,
        note=premiums_basis_text(_basis_of(views.premiums_due)),
        has_total=bool(behind.height),
    )


def _basis_of(rows: pl.DataFrame) -> str:
    return "mixed" if rows["premiums_basis"].n_unique() > 1 else str(rows["premiums_basis"][0])


def overrides_table(views: Views) -> Table | None:
    if views.overrides.is_empty():
        return None
    return table_of(
        "Values set by hand",
        views.overrides,
        POLICY,
        ("value", "Value", "money"),
        ("replaced_value", "Without the override", "money"),
        ("as_of", "From", "date"),
        ("until", "Until", "date"),
        ("approved_by", "Approved by", "text"),
        ("reason", "Reason", "text"),
    )


def claims_table(views: Views) -> Table:
    return table_of(
        "Claims",
        views.claims,
        POLICY,
        ("carrier", "Carrier", "text"),
        ("status", "Status", "text"),
        ("death_date", "Died", "date"),
        ("reported_date", "Reported", "date"),
        ("closed_date", "Closed", "date"),
        ("age_days", "Age in days", "count"),
        ("benefit", "Benefit", "money"),
        ("premiums_after_death", "Premiums paid after the death", "money"),
        *_CLAIM_AMOUNTS,
        ("interest_received", "Interest", "money"),
    )


def ledger_table(views: Views) -> Table:
    return table_of(
        "Ledger",
        views.policy_ledger,
        POLICY,
        ("status", "Status", "text"),
        ("purchase_date", "Bought", "date"),
        ("closed_date", "Closed", "date"),
        *_TO_DATE,
        ("cost_held", "Cost still held", "money"),
        ("interest", "Interest", "money"),
        ("irr", "IRR to date", "percent"),
        ("premiums_basis", "Premiums are", "text"),
        note=premiums_basis_text(views.portfolio["premiums_basis"]),
    )


def premiums_due_table(views: Views) -> Table:
    columns = (*_PREMIUMS, ("due_next_month", "Due next month", "money"), ("premiums_basis", "Paid is", "text"))
    return table_of("Premiums due", views.premiums_due, POLICY, *columns)
