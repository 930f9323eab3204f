"""The columns of an LE report."""

from datetime import date

import pandera.polars as pa

from lifeval.schemas.fields import choice_column, column, date_column, status_column


class LeReport(pa.DataFrameModel):
    """An underwriter's opinion of one life."""

    insured_id: str = column("The insured.", blank=False)
    underwriter: str = column("Who wrote it.", blank=False)
    report_date: date = date_column("When it was written.", blank=False)
    le_months: float | None = column("The life expectancy.", "a number of months above 0", gt=0)
    multiplier: float | None = column(
        "Mortality against the table. Used only without `le_months`.",
        "from 0.01 to below 100: 2.5 means 250%",
        ge=0.01,
        lt=100,
    )
    le_type: str | None = choice_column("Which kind of LE it is. Default `mean`.", "mean", "median")
    received_date: date | None = date_column("When the fund got it. Default `report_date`.")
    status: str | None = status_column()
