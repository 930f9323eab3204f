"""The tables that the page and the workbook both show."""

from lifeval.tasks.report import accounts, holdings, market, mortality, movements, outlook, record
from lifeval.tasks.report.table import Table
from lifeval.tasks.warehouse.views import Views


def shared_tables(views: Views) -> dict[str, Table | None]:
    """By the name of their sheet. One is None where the month has nothing for it."""
    return {
        "Roll-forward": movements.roll_forward_table(views),
        "Adjustments": movements.adjustments_table(views),
        "Underwriters": mortality.underwriter_table(views),
        "Back-test": mortality.backtest_table(views),
        "Calibration": market.calibration_table(views),
        "Simulation": outlook.simulation_table(views),
        "Sensitivities": outlook.sensitivity_table(views),
        "Carriers": holdings.carrier_table(views),
        "Ratings": holdings.rating_table(views),
        "Lives": holdings.life_table(views),
        "Remaining LE": holdings.remaining_le_table(views),
        "Premiums": outlook.premium_table(views),
        "Fair value": movements.fair_value_table(views),
        "Quarters": movements.quarter_table(views),
        "Returns": accounts.returns_table(views),
        "Overrides": accounts.overrides_table(views),
        "Accepted": record.acknowledgements_table(views),
    }
