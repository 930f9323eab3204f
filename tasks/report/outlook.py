"""Tables of cash and risk."""

import json

import polars as pl

from lifeval.schemas.months import month_end, month_expr, month_of
from lifeval.tasks.report.table import DISCLOSED_YEARS, Table, table_of, with_total
from lifeval.tasks.support.workbook import Column
from lifeval.tasks.text.figures import shown
from lifeval.tasks.text.simulation import simulation_basis
from lifeval.tasks.warehouse.views import Views

_FLOWS = {
    "expected_benefits": "Expected benefits",
    "expected_premiums": "Expected premiums",
    "expected_fees": "Expected fees",
    "floored_premiums": "Expected premiums of policies carried at zero",
    "scheduled_premiums": "Premiums with no deaths",
}
_SIMULATED = {
    "mean": "Mean value",
    "sd": "Standard deviation",
    "p5": "Value is lower one time in 20",
    "p1": "Value is lower one time in 100",
    "expected_shortfall_95": "Mean of the worst 5%",
    "premium_reserve_95": "Premium reserve, enough 95% of the time",
    "premium_reserve_99": "Premium reserve, enough 99% of the time",
}


def yearly_flows(views: Views, years: int) -> pl.DataFrame:
    """Sums for each twelve months from the valuation, which `year_end` closes."""
    month = month_of(views.valuation_date)
    year = ((month_expr("cash_flow_date") - month - 1) // 12).alias("year")
    ends = pl.DataFrame(
        {"year": range(years), "year_end": [month_end(month + 12 * each + 12) for each in range(years)]}
    )
    sums = views.cash_flows.group_by(year).agg(pl.col(list(_FLOWS)).sum())
    return ends.join(sums, on="year", how="left", maintain_order="left").fill_null(0)


def premium_table(views: Views) -> Table:
    years = yearly_flows(views, DISCLOSED_YEARS)
    labels = pl.Series([shown(end, "month") for end in years["year_end"]])
    return table_of(
        "Premiums for five years, assuming no deaths",
        with_total(years.select(label=labels, premiums="scheduled_premiums")),
        ("label", "Year to", "text"),
        ("premiums", "Premiums", "money"),
        note="To keep every policy in force, including any carried at zero.",
        has_total=True,
    )


def cash_flow_table(views: Views) -> Table:
    flows = ((name, title, "money") for name, title in _FLOWS.items())
    return table_of("Cash flows", views.cash_flows, ("cash_flow_date", "Month", "month"), *flows)


def simulation_table(views: Views) -> Table | None:
    if views.simulation.is_empty():
        return None
    statistics, run = views.statistics, views.risk_runs.row(-1, named=True)
    basis = simulation_basis(json.loads(run["settings"]), statistics, views.portfolio["alpha_applied"])
    reserve = "The reserve is the cash needed today to pay premiums until the benefits take over, before receivables."
    return Table(
        "Simulated value and premium reserve",
        [Column("Figure", list(_SIMULATED.values())), Column("Amount", list(map(statistics.get, _SIMULATED)), "money")],
        " ".join([reserve, *basis]),
    )


def sensitivity_table(views: Views) -> Table | None:
    if views.sensitivities.is_empty():
        return None
    share = pl.col("change").cast(pl.Float64) / abs(float(views.portfolio["value"]))
    return table_of(
        "Sensitivities",
        views.sensitivities.with_columns(share=pl.when(share.is_finite()).then(share)),
        ("shock", "Shock", "text"),
        ("value", "Value", "money"),
        ("change", "Change", "money"),
        ("share", "Of value", "percent"),
    )
