"""Tables of what the fund holds."""

import polars as pl

from lifeval.tasks.records.carriers import CARRIER_NAME
from lifeval.tasks.report.movements import ADJUSTMENTS
from lifeval.tasks.report.table import DISCLOSED_YEARS, POLICY, Table, largest, table_of, with_total
from lifeval.tasks.support.workbook import Column, Value
from lifeval.tasks.text.figures import shown
from lifeval.tasks.warehouse.views import Views

_LARGEST = 10
_TOTALS = (pl.len().cast(pl.Int64).alias("policies"), pl.sum("value"), pl.sum("face_amount"))
_COLUMNS = (("policies", "Policies", "count"), ("value", "Value", "money"), ("face_amount", "Face", "money"))
_SHARE = ("share", "Of face", "percent")


def remaining_le_table(views: Views) -> Table:
    labels = [*(f"{year} to {year + 1} years" for year in range(DISCLOSED_YEARS)), "Thereafter"]
    year = (pl.col("le_months") // 12).clip(upper_bound=DISCLOSED_YEARS).cast(pl.Int64).alias("year")
    bands = pl.DataFrame({"label": labels, "year": range(len(labels))})
    rows = bands.join(views.in_force.group_by(year).agg(_TOTALS), on="year", how="left", maintain_order="left")
    return table_of(
        "Policies by remaining life expectancy",
        with_total(rows.drop("year").fill_null(0)),
        ("label", "Remaining LE", "text"),
        *_COLUMNS,
        note="Mean life expectancy at the α behind the value.",
        has_total=True,
    )


def carrier_table(views: Views) -> Table:
    carriers = _largest_first(views, views.in_force.with_columns(name=CARRIER_NAME.fill_null("Not stated")))
    return table_of(
        "By carrier", with_total(largest(carriers)), ("name", "Carrier", "text"), *_COLUMNS, _SHARE, has_total=True
    )


def rating_table(views: Views) -> Table | None:
    if not views.face_by_rating["rating"].count():
        return None
    rows = views.face_by_rating.select(
        pl.col("rating").fill_null("Not rated"), "policies", "value", "face_amount", share="share_of_face"
    )
    return table_of(
        "By carrier's rating", with_total(rows), ("rating", "Rating", "text"), *_COLUMNS, _SHARE, has_total=True
    )


def summary_figures(views: Views) -> list[tuple[str, Value, str]]:
    """Each with its label and style."""
    now = views.portfolio
    return [
        ("Policies in force", now["policies_in_force"], "count"),
        ("Face in force", now["face_amount"], "money"),
        ("Average face", now["average_face"], "money"),
        ("Largest face", now["largest_face"], "money"),
        ("Age, weighted by face", now["average_age"], "tenths"),
        ("LE in months, weighted by face", now["average_le_months"], "tenths"),
        ("Discount rate, weighted by face", now["average_discount_rate"], "percent"),
        ("Next year's premiums over face", now["premiums_to_face"], "percent"),
    ]


def summary_table(views: Views) -> Table | None:
    if views.portfolio["average_face"] is None:
        return None
    labels, cells, styles = zip(*summary_figures(views), strict=True)
    return Table("The portfolio", [Column("Figure", labels), Column("", list(map(shown, cells, styles)))])


def life_table(views: Views) -> Table:
    named = [views.in_force.with_columns(name=column) for column in ("insured_id", "insured2_id")]
    return table_of(
        "The largest lives",
        _largest_first(views, pl.concat(named).drop_nulls("name")).head(_LARGEST),
        ("name", "Insured", "text"),
        *_COLUMNS,
        _SHARE,
        note="A joint policy counts in full on both its lives.",
    )


def policy_table(views: Views) -> Table:
    return table_of(
        "Policies",
        views.policy_values,
        POLICY,
        ("insured_id", "Insured", "text"),
        ("insured2_id", "Second insured", "text"),
        ("carrier", "Carrier", "text"),
        ("rating", "Rating", "text"),
        ("status", "Status", "text"),
        ("face_amount", "Face", "money"),
        ("le_months", "LE in months", "number"),
        ("discount_rate", "Discount rate", "percent"),
        ("model_value", "Value before the floor", "money"),
        ("value", "Value", "money"),
        ("receivable", "Receivable", "money"),
        *((column, label, "money") for column, label in ADJUSTMENTS.values()),
    )


def _largest_first(views: Views, policies: pl.DataFrame) -> pl.DataFrame:
    share = pl.col("face_amount").cast(pl.Float64) / (float(views.portfolio["face_amount"]) or 1)
    return policies.group_by("name").agg(_TOTALS).with_columns(share=share).sort(-pl.col("face_amount"), "name")


def derived_premiums_table(views: Views) -> Table | None:
    if views.derived_premiums.is_empty():
        return None
    return table_of(
        "Policies on derived premiums",
        views.derived_premiums,
        POLICY,
        ("as_of", "Illustration", "date"),
        ("value_date", "Account valued on", "date"),
        ("value", "Value", "money"),
        ("filled_share", "Premiums extrapolated", "percent"),
        ("filled_premiums", "Their present value", "money"),
    )
