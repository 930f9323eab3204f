"""Tables of the fund's mortality experience."""

import polars as pl

from lifeval.tasks.report.movements import ADJUSTMENTS
from lifeval.tasks.report.table import Table, table_of
from lifeval.tasks.text.backtest import sales_text, verdict_text
from lifeval.tasks.warehouse.views import Views

_DIMENSIONS = {
    "all": "Whole fund",
    "duration": "Year since the report",
    "age": "Age on entry",
    "calendar_year": "Calendar year",
    "face_amount": "Face on entry",
}
_ACTUAL_TO_EXPECTED = (
    ("actual_deaths", "Actual deaths", "number"),
    ("expected_deaths", "Expected deaths", "number"),
    ("ae_ratio", "A/E", "percent"),
    ("ae_lower", "Lower 95%", "percent"),
    ("ae_upper", "Upper 95%", "percent"),
    ("actual_amount", "Actual amount", "money"),
    ("expected_amount", "Expected amount", "money"),
    ("ae_amount_ratio", "A/E by amount", "percent"),
    ("ae_amount_lower", "By amount, lower 95%", "percent"),
    ("ae_amount_upper", "By amount, upper 95%", "percent"),
)


def underwriter_table(views: Views) -> Table:
    return table_of(
        "α by underwriter",
        views.underwriter_bias,
        ("underwriter", "Underwriter", "text"),
        ("lives", "Lives", "count"),
        ("actual_deaths", "Deaths", "count"),
        ("alpha", "α", "number"),
        ("alpha_lower", "Lower 95%", "number"),
        ("alpha_upper", "Upper 95%", "number"),
        note="Each is measured on its own reports alone. Below 1, its life expectancies have been too short.",
    )


def backtest_table(views: Views) -> Table | None:
    if views.backtest_runs.is_empty():
        return None
    names = {method: label for method, (_, label) in ADJUSTMENTS.items()}
    verdict = verdict_text(views.backtest_runs["best_method"][-1], views.backtest_methods.to_dicts(), names)
    return table_of(
        "Each adjustment's record",
        views.backtest_methods.with_columns(pl.col("method").replace(names)),
        ("method", "Adjustment", "text"),
        ("actual_deaths", "Deaths", "count"),
        ("expected_deaths", "Forecast", "number"),
        ("log_score", "Log score", "number"),
        ("mean_jump", "Monthly jump", "percent"),
        note=f"{verdict} A higher score is better. {sales_text(views.backtest_sales.to_dicts())}".strip(),
    )


def forecasts_table(views: Views) -> Table | None:
    if views.backtest.is_empty():
        return None
    origin = (
        ("origin_date", "From", "date"),
        ("horizon_months", "Months ahead", "count"),
        ("method", "Method", "text"),
    )
    return table_of("Forecasts", views.backtest, *origin, *_ACTUAL_TO_EXPECTED, ("log_score", "Log score", "number"))


def experience_groups(views: Views) -> list[tuple[str, list[dict[str, object]]]]:
    """For each dimension, a row a bucket: the original basis, with the adjusted one and the unreported beside it."""
    key, rows = ["dimension", "bucket", "bucket_order"], views.experience
    beside = rows.filter(basis="original", includes_unreported=False)
    for suffix, basis, unreported in (("_adjusted", "adjusted", False), ("_unreported", "original", True)):
        other = rows.filter(basis=basis, includes_unreported=unreported).select(*key, "ae_ratio", "ae_amount_ratio")
        beside = beside.join(other, on=key, how="left", suffix=suffix, maintain_order="left")
    return [
        (_DIMENSIONS.get(name, name.capitalize()), group.to_dicts())
        for (name,), group in beside.filter(pl.col("expected_deaths") > 0).group_by("dimension", maintain_order=True)
    ]


def experience_table(views: Views) -> Table:
    return table_of(
        "Experience",
        views.experience,
        ("dimension", "Dimension", "text"),
        ("bucket", "Bucket", "text"),
        ("basis", "Basis", "text"),
        ("includes_unreported", "With unreported deaths", "text"),
        *_ACTUAL_TO_EXPECTED,
        ("actual_months", "Months lived", "number"),
        ("expected_months", "Months expected", "number"),
        ("months_ratio", "Lived over expected", "percent"),
    )
