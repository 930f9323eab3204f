"""The columns of an LE report."""

from datetime import date

import pandera.polars as pa

from lifeval.schemas.inputs.fields import choice_column, column, date_column, status_column

_FRACTION = "a fraction between 0 and 1: 0.4 means 40%"
_YEARS = "a number of years from 0.25 to 30"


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
    le_type: str | None = choice_column("Which kind of LE it is. Default `mean`.", "mean", "median", "p85")
    received_date: date | None = date_column("When the fund got it. Default `report_date`.")
    status: str | None = status_column()
    median_le_months: float | None = column("The median LE, beside a mean.", "a number of months above 0", gt=0)
    le_sd_months: float | None = column(
        "The standard deviation of the time to death.", "a number of months from 1 to 600", ge=1, le=600
    )
    survival_date: date | None = date_column("With `survival_probability`: a date, taken as its month's end.")
    survival_probability: float | None = column("The chance of being alive then.", _FRACTION, gt=0, lt=1)
    relative_survival: float | None = column(
        "Survival with the impairment, as a share of the table's.", "above 0, up to 1: 0.52 means 52%", gt=0, le=1
    )
    relative_survival_years: float | None = column("Over how long. Default 5.", _YEARS, ge=0.25, le=30)
    pursuit_death_rate: float | None = column(
        "The whole chance of dying in a year, with a hazardous pursuit.", _FRACTION, gt=0, lt=1
    )
    mortality_ratio: float | None = column(
        "Deaths with the impairment over the table's.", "from 1 to below 100: 3.26 means 326%", ge=1, lt=100
    )
    mortality_ratio_years: float | None = column("Over how long. Default 7.", _YEARS, ge=0.25, le=30)
    severity: str | None = column("A level in `[mortality] severity_ratios`.")
