"""valuation.xlsx: the page's figures to the cent, and every policy."""

from pathlib import Path

from lifeval.tasks.report.accounts import claims_table, ledger_table, premiums_due_table
from lifeval.tasks.report.contents import shared_tables
from lifeval.tasks.report.holdings import derived_premiums_table, policy_table, summary_figures
from lifeval.tasks.report.market import trades_table, watch_table
from lifeval.tasks.report.mortality import experience_table, forecasts_table
from lifeval.tasks.report.movements import history_table
from lifeval.tasks.report.outlook import cash_flow_table
from lifeval.tasks.report.record import changes_table
from lifeval.tasks.report.table import table_of
from lifeval.tasks.support.workbook import Sheet, Value, new_workbook
from lifeval.tasks.text.basis import basis_in_words
from lifeval.tasks.warehouse.views import Views

_SUMMARY_WIDTHS = (34, 68)


def write_spreadsheet(views: Views, path: Path) -> None:
    warnings = [("code", "Code", "text"), ("subject", "Subject", "text"), ("message", "Message", "text")]
    tables = {
        "Policies": policy_table(views),
        **shared_tables(views),
        "To look at": watch_table(views),
        "Trades": trades_table(views),
        "Claims": claims_table(views),
        "Ledger": ledger_table(views),
        "Premiums due": premiums_due_table(views),
        "Derived premiums": derived_premiums_table(views),
        "History": history_table(views),
        "Experience": experience_table(views),
        "Forecasts": forecasts_table(views),
        "Cash flows": cash_flow_table(views),
        "Changes": changes_table(views),
        "Warnings": table_of("Warnings", views.open_warnings, *warnings),
    }
    with new_workbook(path) as workbook:
        _write_summary(workbook.sheet("Summary"), views)
        for name, table in tables.items():
            if table is not None:
                sheet, rows = workbook.sheet(name), len(table.columns[0].cells)
                sheet.write_table(table.columns)
                if table.note:
                    sheet.write(rows + 2, 0, table.note, "note")


def _write_summary(sheet: Sheet, views: Views) -> None:
    now, snapshot = views.portfolio, views.snapshot
    rows: list[tuple[str, Value, str]] = [
        ("Valuation date", views.valuation_date, "date"),
        ("Version", snapshot["version"], "count"),
        ("Deaths known at", snapshot["known_at"], "date"),
        ("Approved by", snapshot["approved_by"] if snapshot["is_approved"] else "not approved", "text"),
        ("Value", now["value"], "money"),
        ("Receivable", now["receivable"], "money"),
        ("IRR since the fund began", now["irr_to_date"], "percent"),
        *summary_figures(views),
        ("Actual deaths", now["actual_deaths"], "count"),
        ("Expected deaths", now["expected_deaths"], "number"),
        ("A/E", now["ae_ratio"], "percent"),
        ("Haircut", now["haircut"], "percent"),
        ("α", now["alpha"], "number"),
        ("α, lower 95%", now["alpha_lower"], "number"),
        ("α, upper 95%", now["alpha_upper"], "number"),
        ("α behind the value", now["alpha_applied"], "number"),
        ("Results hash", snapshot["results_hash"], "text"),
    ]
    sheet.write(0, 0, views.fund_name + (" (synthetic fund)" if views.is_synthetic else ""), "title")
    sheet.raw.freeze_panes(1, 0)
    for row, (label, value, style) in enumerate(rows, start=1):
        sheet.write(row, 0, label, "heading")
        sheet.write(row, 1, value, style, align="left")
    sheet.write(len(rows) + 2, 0, "Basis", "heading", valign="top")
    for row, paragraph in enumerate(basis_in_words(views), start=len(rows) + 2):
        sheet.write(row, 1, paragraph, text_wrap=True, valign="top")
    sheet.set_widths(_SUMMARY_WIDTHS)
